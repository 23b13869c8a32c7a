// Its ripples and reflections depend on the eye, so shaders/layers/features.glsl adds them.
vec4 appearance(Spot spot) {
    return spot.color;
}
