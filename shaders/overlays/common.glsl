// What the shaders of overlays share. A *span* is x nominal pixels plus y metres.

// The least and greatest width of a nominal pixel at which the symbol shows.
uniform vec2 scales;
// Two dashes, each followed by a gap.
uniform vec4 pattern;
uniform bool is_in_pixels;

// `pixel` counts from the top left corner.
vec4 clip_from_pixel(vec2 pixel) {
    return vec4((pixel / viewport * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}

float cross2(vec2 a, vec2 b) {
    return a.x * b.y - a.y * b.x;
}

vec4 over(vec4 top, vec4 bottom) {
    return top + bottom * (1.0 - top.a);
}

// A parallel view has one scale, so nothing is left half faded in it.
float presence_at(float pixel) {
    float within = min(pixel * pixel_ratio / max(scales.x, 1e-20) - 1.0, 1.0 - pixel * pixel_ratio / scales.y);
    return IS_PERSPECTIVE ? clamp(within / SCALE_FADE, 0.0, 1.0) : 1.0;
}

float ink_up_to(float along, float period) {
    float whole = floor(along / period), rest = along - whole * period;
    return whole * (pattern.x + pattern.z) + min(rest, pattern.x) + clamp(rest - pattern.x - pattern.y, 0.0, pattern.z);
}

// The mean over a pixel, so that a pattern too fine to see becomes an even tone.
float ink_around(float along, float footprint) {
    float period = dot(pattern, vec4(1.0));
    along = mod(along, period);
    return (ink_up_to(along + footprint / 2.0, period) - ink_up_to(along - footprint / 2.0, period)) / footprint;
}

// All in metres. In perspective a pattern in pixels doubles in steps with the distance, so that it stays on the ground
// while the camera moves.
float patterned(float along, float footprint, float pixel) {
    float unit = is_in_pixels ? pixel * pixel_ratio : 1.0;
    footprint = max(footprint, 0.05 * pixel);
    if (!IS_PERSPECTIVE) {
        return ink_around(along / unit, footprint / unit);
    }
    float level = log2(unit), finer = exp2(-floor(level));
    float fine = ink_around(along * finer, footprint * finer);
    float coarse = ink_around(along * finer / 2.0, footprint * finer / 2.0);
    return mix(fine, coarse, smoothstep(0.44, 0.56, fract(level)));
}

#ifdef FRAGMENT
// The ground under a fragment.
struct Spot {
    bool exists;
    float depth;
    vec2 offset;
    float pixel;
    // The steps over the ground to the next pixel on the right and above.
    vec3 right;
    vec3 up;
};

// The change of depth for each step, over several steps to both sides, or to one if the other crosses a skyline.
float eased_change(vec2 step, float depth, float pixel) {
    const float REACH = 5.0;
    vec2 after = gl_FragCoord.xy + REACH * step, before = gl_FragCoord.xy - REACH * step;
    float ahead = all(lessThan(after, viewport)) ? ground_depth_at(after) : NO_GROUND;
    float behind = min(before.x, before.y) > 0.0 ? ground_depth_at(before) : NO_GROUND;
    vec2 changes = vec2(ahead - depth, depth - behind) / REACH;
    float gentler = abs(changes.x) < abs(changes.y) ? changes.x : changes.y;
    return abs(changes.x - changes.y) < 3.0 * pixel + abs(gentler) ? (changes.x + changes.y) / 2.0 : gentler;
}

// Easing costs four fetches, and keeps the terrain's facets from notching the edges of wide lines.
Spot spot_here(bool is_eased) {
    float depth = ground_depth_at(gl_FragCoord.xy);
    // Software renderers pay for each uniform that is read, so those that are known to be zero are not.
    float pixel = IS_PERSPECTIVE ? pixel_from_depth.y * depth : pixel_from_depth.x;
    mat3 at_depth = IS_PERSPECTIVE ? ray_direction_from_screen * depth : ray_origin_from_screen;
    vec3 point = at_depth * vec3(gl_FragCoord.xy, 1.0);
    vec3 ray = IS_PERSPECTIVE ? point / depth : ray_direction_from_screen[2];
    point += IS_PERSPECTIVE ? vec3(0.0) : ray * depth;
    vec2 deeper = vec2(dFdx(depth), dFdy(depth));
    if (is_eased && !IS_PLAN) {
        deeper = vec2(eased_change(vec2(1.0, 0.0), depth, pixel), eased_change(vec2(0.0, 1.0), depth, pixel));
    }
    // Across a skyline the next pixel shows ground that is far away.
    deeper = clamp(deeper, -32.0 * pixel, 32.0 * pixel);
    vec3 right = at_depth[0] + ray * deeper.x, up = at_depth[1] + ray * deeper.y;
    return Spot(depth < NO_GROUND / 2.0, depth, point.xy, pixel, right, up);
}

// How much `dot(axis, offset)` changes from one pixel to the next.
float footprint_along(vec2 axis, Spot spot) {
    return length(vec2(dot(axis, spot.right.xy), dot(axis, spot.up.xy)));
}
#endif
