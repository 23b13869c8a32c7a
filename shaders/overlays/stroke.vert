in vec2 pixel;
in float front;
in vec4 side;
in vec3 course;

flat out vec4 ends;
// From each end towards the next vertex beyond it; zero where the line ends.
flat out vec4 onwards;
flat out float start;

vec2 direction(float angle) {
    return abs(angle) < 4.0 ? vec2(cos(angle), sin(angle)) : vec2(0.0);
}

void main() {
    ends = side;
    onwards = vec4(direction(course.x), direction(course.y));
    start = course.z;
    gl_Position = clip_from_pixel(pixel);
    gl_Position.z = front;
    RELAY
}
