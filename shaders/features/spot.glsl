// What a pattern is given. A pattern defines `vec4 appearance(Spot spot)`, a colour whose alpha is not multiplied in.
// It should come to `spot.color` on average, which is what shows from afar.
//
// Positions wrap round, so a pattern's periods must divide PERIOD.

const float PERIOD = 720.0;

struct Spot {
    // Metres along a line and to the left of its middle. In an area they run along and across its longest side.
    float u;
    float v;
    // Of a line, in metres; 0 in an area.
    float half_width;
    // Metres east and north.
    vec2 world;
    // The width of a texel in metres.
    float texel;
    vec4 color;
    vec4 detail_color;
};

vec4 lattice_values(vec2 cell, vec2 cells) {
    vec4 corners = mod(cell.xyxy + vec4(0.0, 0.0, 1.0, 1.0), cells.xyxy);
    uvec4 hash = uvec4(ivec4(corners.xzxz)) * 0x8da6b343u ^ uvec4(ivec4(corners.yyww)) * 0xd8163841u;
    hash = (hash ^ hash >> 15u) * 0x2c1b3c6du;
    return vec4(ivec4(hash >> 16u)) / 32767.5 - 1.0;
}

// From -1 to 1, in blotches `size` metres across. It fades out before it aliases, and before patterns end at 2 m texels.
float mottle(vec2 place, vec2 size, float texel) {
    // No texel is narrower than this constant, so the compiler drops what would have faded out.
    if (min(size.x, size.y) <= LEAST_TEXEL) {
        return 0.0;
    }
    float strength = clamp(min(size.x, size.y) / texel * 0.5 - 0.5, 0.0, 1.0) * clamp(2.2 - texel, 0.0, 1.0);
    vec2 cell = floor(place / size), share = smoothstep(0.0, 1.0, place / size - cell);
    vec4 values = lattice_values(cell, round(PERIOD / size));
    vec2 rows = mix(values.xz, values.yw, share.x);
    return mix(rows.x, rows.y, share.y) * strength;
}

float mottle(Spot spot, float size) {
    return mottle(spot.world, vec2(size), spot.texel);
}

// The share of a texel that lies within `half_width` of 0.
float band(float x, float half_width, float texel) {
    return max(min(x + texel / 2.0, half_width) - max(x - texel / 2.0, -half_width), 0.0) / texel;
}

// The share of a texel that stripes cover, which take up `duty` of each period.
float stripes(float x, float period, float duty, float texel) {
    vec2 ends = (x + vec2(-0.5, 0.5) * texel) / period;
    vec2 covered = floor(ends) * duty + min(fract(ends), duty);
    return mix((covered.y - covered.x) * period / texel, duty, smoothstep(0.25, 0.5, texel / period));
}

vec4 shaded(vec4 color, float change) {
    return vec4(color.rgb * (1.0 + change), color.a);
}
