out vec4 color;

void main() {
    float depth = ground_depth_at(gl_FragCoord.xy);
    Ground ground = ground_at(offset_at(gl_FragCoord.xy, depth), depth);
    color = vec4(outlined(finished(stacked(ground), ground), ground), 1.0);
}
