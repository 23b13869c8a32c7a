uniform sampler2D enlarged;
// Where the enlarged picture starts in this one.
uniform ivec2 corner;
uniform int lens;

out vec4 color;

void main() {
    float depth = ground_depth_at(gl_FragCoord.xy);
    Ground ground = ground_at(offset_at(gl_FragCoord.xy, depth));
    vec4 inside = texelFetch(enlarged, ivec2(gl_FragCoord.xy) - corner, 0) * lens_coverage(lens, ground);
    vec4 rim = lens_outline(lens, ground);
    color = (rim + inside * (1.0 - rim.a)) * float(depth < NO_GROUND);
}
