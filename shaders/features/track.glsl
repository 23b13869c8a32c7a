// Two ruts with grass between them. A path too narrow for that is bare.
vec4 appearance(Spot spot) {
    float ragged = mottle(spot, 0.5);
    float grass = band(spot.v, 0.3 + 0.15 * ragged, max(spot.texel, 0.2)) * step(1.1, spot.half_width);
    vec4 color = shaded(spot.color, 0.05 * ragged + 0.1 * mottle(spot, 0.08));
    return mix(color, spot.detail_color, 0.75 * grass);
}
