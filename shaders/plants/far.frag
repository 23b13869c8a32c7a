in vec3 shaded;
in vec4 shape;

out vec4 color;

void main() {
    // Whorls of boughs for a cone, and lumps for a disc.
    float whorl = fract(shape.y * 2.6 + shape.w);
    float cone = abs(shape.x) / max(0.5 - 0.5 * shape.y, 1e-3) + 0.35 * whorl - 0.12;
    vec2 lumps = abs(fract(shape.xy * 1.3 + shape.yx * vec2(0.6, -0.5) + shape.w * vec2(7.0, 13.0)) - 0.5);
    float disc = dot(shape.xy, shape.xy) + 0.9 * (lumps.x + lumps.y) - 0.35;
    if (mix(cone, disc, shape.z) > 1.0) {
        discard;
    }
    color = vec4(shaded * (1.13 - 0.28 * mix(whorl, lumps.x + lumps.y, shape.z)), 1.0);
}
