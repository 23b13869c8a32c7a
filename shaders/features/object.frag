// The layer's place in the stack.
uniform int layer;
// The eye's position, wrapped round so that it stays exact.
uniform vec3 wrapped_eye;

in vec3 offset;
in vec3 lit;
// `MeshVertex::facade`.
in vec3 pattern;

out vec4 color;

float speckle(vec3 cell) {
    return fract(sin(dot(mod(cell, 64.0), vec3(12.9898, 78.233, 37.719))) * 43758.5453) - 0.5;
}

void main() {
    Ground ground = ground_at(offset);
    float shown = layer_coverage(layer, ground);
    if (shown < 0.004) {
        discard;
    }
    vec2 blur = fwidth(pattern.xy) + 1e-4;
    vec2 pane = clamp((vec2(0.19, 0.23) - abs(fract(pattern.xy) - vec2(0.5, 0.56))) / blur + 0.5, 0.0, 1.0);
    pane = mix(pane, vec2(0.38, 0.46), smoothstep(0.3, 0.7, blur));
    float window = pane.x * pane.y * float(pattern.y > 0.0 && pattern.y < pattern.z);
    vec3 surface = mix(lit, vec3(0.2, 0.25, 0.31), 0.85 * window);

    vec3 leaf = (wrapped_eye + offset) * mat3(4.0, 2.0, 1.0, -2.0, 4.0, 2.0, 1.0, -2.0, 5.0);
    surface *= 1.0 + 0.4 * speckle(floor(leaf)) * max(-pattern.z, 0.0) * clamp(1.3 - 7.0 * ground.pixel, 0.0, 1.0);
    color = vec4(finished(surface, ground), 1.0) * shown;
}
