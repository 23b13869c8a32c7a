// Moss and litter, in the dappled shade of the crowns.
vec4 appearance(Spot spot) {
    vec4 color = shaded(spot.color, 0.16 * mottle(spot, 4.0) + 0.16 * mottle(spot, 0.15));
    return vec4(mix(color.rgb, spot.detail_color.rgb, 0.35 * mottle(spot, 1.2)), color.a);
}
