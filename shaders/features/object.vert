// The offset of the origin that instances are placed from.
uniform vec3 origin;

in vec3 position;
in vec3 normal;
in vec4 color;
in vec3 facade;

in vec3 foot;
in vec3 course;
in vec2 size;
in vec3 shade;

out vec3 offset;
out vec3 lit;
out vec3 pattern;

void main() {
    vec2 heading = normalize(course.xy), across = vec2(-heading.y, heading.x);
    vec3 placed = foot + course * position.x + vec3(across * size.x * position.y, size.y * position.z);
    offset = origin + placed;
    vec3 facing = vec3(heading * normal.x + across * normal.y, normal.z);
    // Light from the sky and the ground comes a little from one side, so that two walls in the shade still differ.
    float ambient = 0.72 + 0.05 * facing.z + 0.06 * dot(facing.xy, vec2(-sun.y, sun.x)) + 0.06 * dot(facing, sun);
    lit = color.rgb / 255.0 * shade * (vec3(0.99, 0.99, 1.02) * ambient + vec3(0.3, 0.28, 0.23) * max(dot(facing, sun), 0.0));
    pattern = facade;
    gl_Position = clip_from_offset * vec4(offset, 1.0);
}
