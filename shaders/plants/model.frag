in vec3 shaded;
in vec4 leaves;

out vec4 color;

void main() {
    ivec3 leaf = ivec3(floor(leaves.xyz + 0.5 * leaves.yzx));
    int hash = leaf.x * 73856093 ^ leaf.y * 19349663 ^ leaf.z * 83492791;
    float luck = float((hash * 668265261) >> 16 & 255) / 255.0;
    if (luck < leaves.w) {
        discard;
    }
    color = vec4(shaded * (0.87 + 0.26 * luck), 1.0);
}
