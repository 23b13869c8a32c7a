uniform vec4 fill;
uniform vec4 hatch;
// A unit vector across the hatching, and where the eye is in the pattern: along that, and at right angles to it.
uniform vec2 across;
uniform vec2 phases;

out vec4 color;

float hatching(vec2 axis, float phase, Spot spot) {
    return patterned(dot(axis, spot.offset) + phase, footprint_along(axis, spot), spot.pixel);
}

void main() {
    Spot spot = spot_here(false);
    color = fill;
    if (IS_HATCHED) {
        float crossing = IS_CROSSED ? hatching(vec2(-across.y, across.x), phases.y, spot) : 0.0;
        color = over(hatch * mix(hatching(across, phases.x, spot), 1.0, crossing), color);
    }
    if (HAS_SCALES) {
        color *= presence_at(spot.pixel);
    }
}
