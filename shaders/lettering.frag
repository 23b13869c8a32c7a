// The atlas of distance fields, or a picture.
uniform sampler2D source;
uniform bool is_picture;

in vec4 ink;
in vec2 texel;
flat in ivec4 field;
flat in vec2 span_and_swell;

out vec4 color;

// Blending sRGB values thins small letters. This many pixels on each side make up for it.
const float WEIGHT = 0.08;

float fetched(ivec2 cell) {
    return texelFetch(source, field.xy + clamp(cell, ivec2(0), field.zw - 1), 0).r;
}

// Filtered here, so that the result does not depend on where in the atlas the glyph happens to lie.
float glyph_coverage() {
    ivec2 cell = ivec2(floor(texel - 0.5));
    vec2 share = fract(texel - 0.5);
    float upper = mix(fetched(cell), fetched(cell + ivec2(1, 0)), share.x);
    float lower = mix(fetched(cell + ivec2(0, 1)), fetched(cell + 1), share.x);
    float inside = (mix(upper, lower, share.y) - 0.5) * span_and_swell.x + span_and_swell.y;
    return clamp(inside + 0.5 + WEIGHT, 0.0, 1.0);
}

void main() {
    color = is_picture ? textureLod(source, texel, 0.0) : field.z > 0 ? ink * glyph_coverage() : ink;
}
