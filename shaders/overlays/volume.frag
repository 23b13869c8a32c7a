in float depth;

void main() {
    if (IS_EXACT) {
        bool is_in_front = depth < texelFetch(ground_depths, ivec2(gl_FragCoord.xy), 0).r;
        if (is_in_front == IS_Z_FAIL) {
            discard;
        }
    }
}
