// The blend modes of the W3C's Compositing and Blending, over an opaque backdrop. `top` has alpha multiplied in.

vec3 straight(vec4 top) {
    return top.rgb * (1.0 / max(top.a, 1e-6));
}

vec3 hard_light(vec3 back, vec3 top) {
    return mix(2.0 * back * top, 1.0 - 2.0 * (1.0 - back) * (1.0 - top), step(0.5, top));
}

vec3 blend_normal(vec3 back, vec4 top) {
    return back * (1.0 - top.a) + top.rgb;
}

vec3 blend_multiply(vec3 back, vec4 top) {
    return back * (1.0 - top.a + top.rgb);
}

vec3 blend_screen(vec3 back, vec4 top) {
    return back + top.rgb - back * top.rgb;
}

vec3 blend_overlay(vec3 back, vec4 top) {
    return mix(back, hard_light(straight(top), back), top.a);
}

vec3 blend_hard_light(vec3 back, vec4 top) {
    return mix(back, hard_light(back, straight(top)), top.a);
}

vec3 blend_soft_light(vec3 back, vec4 top) {
    vec3 light = 2.0 * straight(top) - 1.0;
    vec3 lifted = mix(((16.0 * back - 12.0) * back + 4.0) * back, sqrt(back), step(0.25, back));
    return back + top.a * light * mix(back * (1.0 - back), lifted - back, step(0.0, light));
}

vec3 blend_darken(vec3 back, vec4 top) {
    return back * (1.0 - top.a) + min(back * top.a, top.rgb);
}

vec3 blend_lighten(vec3 back, vec4 top) {
    return back * (1.0 - top.a) + max(back * top.a, top.rgb);
}

vec3 blend_luminosity(vec3 back, vec4 top) {
    float wanted = luminosity(straight(top));
    vec3 tint = back - luminosity(back);
    // The tint shrinks until every channel fits.
    float low = min(tint.r, min(tint.g, tint.b)), high = max(tint.r, max(tint.g, tint.b));
    float room = min(1.0, min(wanted / max(-low, 1e-6), (1.0 - wanted) / max(high, 1e-6)));
    return mix(back, wanted + tint * room, top.a);
}
