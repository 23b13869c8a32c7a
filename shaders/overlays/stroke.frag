// A pixel's share of one side of a line. Distances are measured in *pen* space, where the line is as wide in every
// direction: the screen for a width in pixels, and the plane of the slope for one in metres.

uniform float rank;
uniform vec2 width;
uniform vec2 casing_width;
uniform int join;
uniform int cap;
uniform float miter_limit;
uniform float most_spread;

flat in vec4 ends;
flat in vec4 onwards;
flat in float start;

// For the casing and then the line: the topmost symbol, and the one with the greatest share.
out vec4 shares;

// In the order of `Join` and `Cap`.
const int ROUND = 0, MITER = 1, BUTT = 1;
// Rise over run. On steeper walls a line in metres gets wider.
const float STEEPEST = 4.0;

// The square root of a metric, given as xx, xy and yy.
mat2 root_of(vec3 metric) {
    float first = sqrt(metric.x), shear = metric.y / first;
    return mat2(first, 0.0, shear, sqrt(max(metric.z - shear * shear, 1e-6)));
}

mat2 pen_from_map(Spot spot) {
    if (IS_PLAN) {
        return mat2(IS_IN_METRES ? 1.0 : 1.0 / spot.pixel);
    }
    const vec3 IDENTITY = vec3(1.0, 0.0, 1.0);
    vec3 right = spot.right / spot.pixel, up = spot.up / spot.pixel;
    if (IS_IN_METRES) {
        vec3 normal = cross(right, up);
        vec2 rise = normal.xy / max(abs(normal.z), length(normal.xy) / STEEPEST + 1e-6);
        return root_of(IDENTITY + rise.xxy * rise.xyy);
    }
    vec3 spread = right.xxy * right.xyy + up.xxy * up.xyy + 0.001 * IDENTITY;
    vec3 inverted = vec3(spread.z, -spread.y, spread.x) / max(spread.x * spread.z - spread.y * spread.y, 1e-4);
    float weakest = (inverted.x + inverted.z) / 2.0 - length(vec2((inverted.x - inverted.z) / 2.0, inverted.y));
    return root_of(inverted + IDENTITY * max(1.0 / (most_spread * most_spread) - weakest, 0.0)) / spot.pixel;
}

// The half width at which a corner's outer wedge takes in `point`, which is measured from the corner. Whether a mitre
// is too sharp goes by the cosine of its turn on the map, so that all its pixels agree.
float beyond_corner(vec2 point, vec2 arriving, vec2 leaving, float turn) {
    float mitred = max(abs(cross2(arriving, point)), abs(cross2(leaving, point)));
    vec2 outwards = (arriving - leaving) / max(distance(arriving, leaving), 1e-6);
    bool is_mitred = join == MITER && (1.0 + turn) * miter_limit * miter_limit > 2.0;
    return max(mitred, dot(point, outwards) / (is_mitred ? miter_limit : max(abs(cross2(arriving, outwards)), 0.05)));
}

vec2 packed_share(float share) {
    float level = floor(share * 63.0 + 0.5);
    return vec2(rank * 64.0 + level, level * 1024.0 + rank) * min(level, 1.0) / 65535.0;
}

void main() {
    Spot spot = spot_here(IS_WIDE);
    mat2 pen = pen_from_map(spot);
    vec2 on_map = ends.zw - ends.xy;
    vec2 point = pen * (spot.offset - ends.xy), side = pen * on_map;
    float side_length = length(side);
    vec2 tangent = side_length > 1e-9 ? side / side_length : vec2(1.0, 0.0);
    float along = dot(point, tangent);
    vec2 aside = point - tangent * clamp(along, 0.0, side_length);
    float away = length(aside), cut = 1.0;

    // Units of pen space to a pixel, across the line.
    float grain = 1.0;
    if (IS_IN_METRES) {
        vec2 normal = away > 1e-6 ? aside / away : vec2(-tangent.y, tangent.x);
        float footprint = footprint_along(normal * pen, spot);
        grain = IS_PLAN ? spot.pixel : clamp(footprint, 0.1 * spot.pixel, most_spread * spot.pixel);
    }
    if (!IS_ROUND) {
        bool is_late = along > side_length / 2.0;
        vec2 from_end = is_late ? point - side : point, arriving = is_late ? tangent : -tangent;
        vec2 next = is_late ? onwards.zw : onwards.xy, leaving = pen * next;
        float beyond = dot(from_end, arriving), across = abs(cross2(tangent, point));
        if (leaving == vec2(0.0)) {
            away = cap == ROUND ? away : max(across, cap == BUTT ? 0.0 : beyond);
            cut = cap == BUTT ? clamp(0.5 - beyond / grain, 0.0, 1.0) : 1.0;
        } else if (join != ROUND && beyond > 0.0 && dot(from_end, leaving) < 0.0) {
            float turn = dot(next, normalize(is_late ? on_map : -on_map));
            away = beyond_corner(from_end, arriving, normalize(leaving), turn);
        }
    }
    if (HAS_SCALES) {
        cut *= presence_at(spot.pixel);
    }

    vec2 pixels_from_span = vec2(pixel_ratio, 1.0 / (IS_IN_METRES ? grain : spot.pixel));
    float line_pixels = dot(width, pixels_from_span);
    float line = line_coverage(away / grain, line_pixels) * cut;
    float cased_pixels = line_pixels + 2.0 * dot(casing_width, pixels_from_span);
    float casing = IS_CASED ? line_coverage(away / grain, cased_pixels) * cut : 0.0;
    if (IS_DASHED) {
        float metres = max(length(on_map), 1e-9);
        float from_start = start + along / max(side_length, 1e-9) * metres;
        line *= patterned(from_start, footprint_along(on_map / metres, spot), spot.pixel);
    }
    shares = spot.exists ? vec4(packed_share(casing), packed_share(line)) : vec4(0.0);
}
