// In pixels from the top left corner.
in vec2 position;
in vec4 tint;
in vec2 place;
in vec4 slot;
in vec2 edge;

out vec4 ink;
out vec2 texel;
flat out ivec4 field;
flat out vec2 span_and_swell;

void main() {
    ink = tint;
    texel = place;
    field = ivec4(slot);
    span_and_swell = edge;
    gl_Position = vec4((position / viewport * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
