// A marker either faces the camera, or lies on the ground with its top away from it.

uniform int shape;
uniform vec2 size;
uniform vec2 outline_width;
uniform vec4 fill;
uniform vec4 outline;
uniform vec2 heading;

flat in vec3 foot;
flat in vec3 seen_foot;

out vec4 color;

// In the order of `Marker`.
const int SQUARE = 1, DIAMOND = 2, TRIANGLE = 3, CROSS = 4;

// Negative inside.
float from_edge(vec2 point, float radius) {
    vec2 folded = abs(point);
    float longer = max(folded.x, folded.y), shorter = min(folded.x, folded.y);
    if (shape == SQUARE) return longer - radius;
    if (shape == DIAMOND) return (longer + shorter - radius) * sqrt(0.5);
    if (shape == TRIANGLE) return max(folded.x * sqrt(0.75) + point.y / 2.0, -point.y) - radius / sqrt(3.0);
    if (shape == CROSS) return max(longer - radius, shorter - radius / 3.0);
    return length(point) - radius;
}

// The ground at a marker's own foot is nearer too, but not higher as a ridge is.
bool is_behind_ground(Spot spot, float radius) {
    float behind = seen_foot.z - spot.depth;
    float beneath = (offset_at(gl_FragCoord.xy, spot.depth).z - foot.z) * exaggeration;
    return behind > 16.0 * radius || (behind > 2.0 * radius && beneath > 0.7 * radius);
}

void main() {
    Spot spot = spot_here(false);
    float pixel = IS_UPRIGHT ? pixel_size(seen_foot.z) : spot.pixel;
    vec2 metres_from_span = vec2(pixel * pixel_ratio, 1.0), offset = spot.offset - foot.xy;
    vec2 lying = vec2(cross2(offset, heading), dot(offset, heading));
    vec2 point = IS_UPRIGHT ? (gl_FragCoord.xy - seen_foot.xy) * pixel : lying;
    float radius = dot(size, metres_from_span) / 2.0;
    float away = from_edge(point, radius);
    float grain = IS_PLAN || IS_UPRIGHT ? pixel : clamp(change_per_pixel(away), 0.5 * pixel, 3.0 * pixel);
    float inside = clamp(0.5 - away / grain, 0.0, 1.0) * min(2.0 * radius / pixel, 1.0);
    float rim = line_coverage(abs(away) / grain, dot(outline_width, metres_from_span) / grain);
    bool is_hidden = !spot.exists || (IS_UPRIGHT && is_behind_ground(spot, radius));
    color = is_hidden ? vec4(0.0) : over(outline * rim, fill * inside) * presence_at(pixel);
}
