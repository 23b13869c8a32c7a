out vec4 color;

void main() {
    float depth = texelFetch(ground_depths, ivec2(gl_FragCoord.xy), 0).r;
    Ground ground = ground_at(offset_at(gl_FragCoord.xy, depth));
    color = vec4(outlined(finished(stacked(ground), ground), ground), 1.0);
}
