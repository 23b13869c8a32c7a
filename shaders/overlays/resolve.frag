// Turns what `stroke.frag` has kept into a colour.

uniform sampler2D shares;
// A row for each symbol: its casing, then its line.
uniform sampler2D colors;

out vec4 color;

vec4 share_of(int column, int rank, int level) {
    return texelFetch(colors, ivec2(column, rank), 0) * (float(level) / 63.0);
}

// Where the topmost symbol has only a soft edge, the strongest one shows through it.
vec4 unpacked(int column, ivec2 kept) {
    int topmost = kept.x >> 6, strongest = kept.y & 1023;
    vec4 top = share_of(column, topmost, kept.x & 63);
    return IS_MIXED && strongest != topmost ? over(top, share_of(column, strongest, kept.y >> 10)) : top;
}

void main() {
    ivec4 kept = ivec4(textureLod(shares, gl_FragCoord.xy * inverse_viewport, 0.0) * 65535.0 + 0.5);
    color = over(unpacked(1, kept.zw), IS_CASED ? unpacked(0, kept.xy) : vec4(0.0));
}
