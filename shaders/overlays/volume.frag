in float depth;

void main() {
    if (IS_EXACT) {
        bool is_in_front = depth < ground_depth_at(gl_FragCoord.xy);
        if (is_in_front == IS_Z_FAIL) {
            discard;
        }
    }
}
