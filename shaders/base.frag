uniform vec4 side_color;

in vec3 side_offset;
in float light;

out vec4 color;

void main() {
    color = vec4(finished(side_color.rgb * light, ground_at(side_offset)), 1.0);
}
