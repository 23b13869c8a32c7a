// The offset of the patch's origin at height 0, and how far the patch is blended towards its parent.
uniform vec4 placement;

in vec3 position;
in float coarse_height;

out float depth;

// Later passes test against this one's depths for equality.
invariant gl_Position;

void main() {
    vec3 offset = placement.xyz + vec3(position.xy, mix(position.z, coarse_height, placement.w));
    depth = dot(depth_from_offset, offset);
    gl_Position = clip_from_offset * vec4(offset, 1.0);
}
