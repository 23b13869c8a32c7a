// What masks and lenses are built from.

// `limits` holds the least and greatest value, and the width of the fade.
float within(float value, vec4 limits) {
    float inside = min(value - limits.x, limits.y - value);
    return limits.z > 0.0 ? smoothstep(-0.5, 0.5, inside / limits.z) : step(0.0, inside);
}

// `weighted` is a filtered pair of a value and its validity.
float mask_by_values(vec4 weighted, vec4 limits) {
    return within(weighted.x / max(weighted.y, 1e-6), limits) * step(0.5, weighted.y);
}

float mask_by_opacity(vec4 weighted, float full) {
    return clamp(weighted.x / max(weighted.y, 1e-6) / full, 0.0, 1.0) * step(0.5, weighted.y);
}

float rectangle_distance(vec2 point, vec2 half_size) {
    vec2 beyond = abs(point) - half_size;
    return length(max(beyond, 0.0)) + min(max(beyond.x, beyond.y), 0.0);
}

float picture_distance(vec2 point, vec2 half_size, sampler2D picture) {
    float inside = step(rectangle_distance(point, half_size), 0.0);
    return 0.5 - inside * textureLod(picture, point / half_size / 2.0 + 0.5, 0.0).r;
}

// A polygon's edges are folded into the least squared distance so far and a sign that flips at each crossing.
const vec2 NO_EDGE = vec2(1e30, 1.0);

vec2 edge(vec2 so_far, vec2 point, vec4 ends) {
    vec2 along = ends.zw - ends.xy, from_start = point - ends.xy;
    vec2 away = from_start - along * clamp(dot(from_start, along) / max(dot(along, along), 1e-30), 0.0, 1.0);
    bool crosses = (ends.y > point.y) != (ends.w > point.y) && from_start.x < along.x * from_start.y / along.y;
    return vec2(min(so_far.x, dot(away, away)), crosses ? -so_far.y : so_far.y);
}

float polygon_distance(vec2 folded) {
    return sqrt(folded.x) * folded.y;
}
