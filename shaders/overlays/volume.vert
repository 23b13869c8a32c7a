uniform float near;

in vec3 offset;

out float depth;

void main() {
    depth = dot(depth_from_offset, offset);
    gl_Position = clip_from_offset * vec4(offset, 1.0);
    if (IS_EXACT) {
        // The far plane moves to infinity.
        gl_Position.z = IS_PERSPECTIVE ? gl_Position.w - 2.0 * near : 0.0;
    }
}
