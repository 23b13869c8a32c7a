// Water mirrors the sky by Schlick's form of Fresnel's law, and glints where its ripples face the sun.
vec4 $paint(Ground ground) {
    vec4 color = $colors(ground);
    float water = $water(ground).r;
    vec2 at = ground.offset.xy - $ripple_origin;
    vec3 waves = cos(vec3(dot(at, vec2(2.3, 1.1)), dot(at, vec2(-1.7, 3.9)), dot(at, vec2(7.3, -4.1))) + 1.7 * sin(at.yxy * vec3(0.61, 0.83, 1.9)));
    vec2 slope = vec2(waves.x + 0.6 * waves.z, waves.y - 0.4 * waves.z) * 0.022 * clamp(1.0 - 5.0 * ground.pixel, 0.0, 1.0);
    vec3 sight = normalize(pixel_from_depth.y > 0.0 ? ground.offset : ray_direction_from_screen[2]);
    vec3 normal = normalize(vec3(slope, 1.0));
    float grazing = 1.0 - abs(dot(sight, normal));
    float fresnel = 0.02 + 0.7 * grazing * grazing * grazing * grazing * grazing;
    float glint = 0.35 * exp2(220.0 * (dot(reflect(sight, normal), sun) - 1.0));
    return vec4(mix(color.rgb, vec3(color.a), glint * water) + ($sky.rgb * color.a - color.rgb) * fresnel * water, color.a);
}
