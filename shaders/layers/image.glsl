vec4 $paint(Ground ground) {
    vec4 color = $colors(ground);
    if (!$is_plain) {
        vec3 straight = pow(color.rgb / max(color.a, 1e-6), vec3(1.0 / $gamma));
        color.rgb = clamp(mix(vec3(luminosity(straight)), straight, $saturation), 0.0, 1.0) * color.a;
    }
    vec2 inside = step($south_west, ground.offset.xy) * step(ground.offset.xy, $north_east);
    return color * inside.x * inside.y;
}
