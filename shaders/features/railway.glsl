// Ballast, sleepers, and rails at the standard gauge.
vec4 appearance(Spot spot) {
    vec4 color = shaded(spot.color, 0.2 * mottle(spot, 0.08));
    float sleeper = stripes(spot.u, 0.6, 0.4, spot.texel) * band(spot.v, 1.3, spot.texel);
    color = mix(color, vec4(0.33, 0.27, 0.22, 1.0), sleeper);
    return mix(color, spot.detail_color, band(abs(spot.v) - 0.75, 0.05, spot.texel));
}
