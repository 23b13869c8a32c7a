vec4 appearance(Spot spot) {
    vec4 color = shaded(spot.color, 0.045 * mottle(spot, 0.8) + 0.1 * mottle(spot, 0.1));
    return vec4(mix(color.rgb, spot.detail_color.rgb, 0.2 * mottle(spot, 9.0)), color.a);
}
