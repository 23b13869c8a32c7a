vec4 appearance(Spot spot) {
    return spot.color;
}
