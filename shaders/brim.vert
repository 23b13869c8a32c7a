// The offset of the mesh's origin at height 0.
uniform vec3 placement;

// East, north, the level and the bed.
in vec4 column;

out vec3 offset;
out float bed;

void main() {
    offset = placement + column.xyz;
    bed = placement.z + column.w;
    gl_Position = clip_from_offset * vec4(offset, 1.0);
}
