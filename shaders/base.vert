in vec3 offset;
in vec2 outward;
in float rise;

out vec3 side_offset;
out float light;

void main() {
    side_offset = offset;
    // A trace of light from the left tells the two shaded sides apart.
    vec2 towards_sun = sun.xy / max(length(sun.xy), 1e-3);
    light = 0.86 + 0.16 * dot(outward, towards_sun) - 0.06 * outward.x - 0.08 * (1.0 - rise);
    gl_Position = clip_from_offset * vec4(offset, 1.0);
}
