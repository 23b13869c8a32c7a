vec4 appearance(Spot spot) {
    float from_lane = abs(abs(spot.v) - spot.half_width / 2.0);
    float worn = spot.half_width > 0.0 ? smoothstep(0.55, 0.0, abs(from_lane - 0.75)) - 0.3 : 0.0;
    return shaded(spot.color, 0.035 * worn * clamp(1.0 - spot.texel, 0.0, 1.0) + 0.025 * mottle(spot, 3.0) + 0.07 * mottle(spot, 0.04));
}
