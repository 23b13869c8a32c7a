// Level ground keeps the paint's own colour.
vec4 $paint(Ground ground) {
    vec3 normal = normalize(vec3(-$gradients(ground).rg, 1.0));
    float light = (0.35 + max(dot(normal, sun), 0.0)) / (0.35 + max(sun.z, 0.0));
    vec4 paint = $sheet(ground);
    return vec4(min(paint.rgb * mix(1.0, light, $shading), paint.a), paint.a);
}
