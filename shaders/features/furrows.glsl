// Furrows along the field's longest side, the passes of the drill, and the tractor's tramlines.
vec4 appearance(Spot spot) {
    float furrow = stripes(spot.v, 0.75, 0.35, spot.texel) - 0.35;
    float tramline = stripes(spot.v, 18.0, 0.025, spot.texel) + stripes(spot.v + 1.5, 18.0, 0.025, spot.texel) - 0.05;
    float passes = mottle(vec2(spot.u, spot.v), vec2(60.0, 3.0), spot.texel);
    vec4 color = shaded(spot.color, 0.045 * passes + 0.1 * mottle(spot, 0.15));
    return vec4(mix(color.rgb, spot.detail_color.rgb, 0.45 * furrow + 0.5 * tramline * clamp(2.2 - spot.texel, 0.0, 1.0)), color.a);
}
