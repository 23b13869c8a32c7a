// One lens. `$distance` comes before this: metres from the edge, negative inside. For a picture it is its darkness
// about the middle grey instead.

float $distance_at(Ground ground) {
    return $distance(mat2($turn.xy, $turn.zw) * (ground.offset.xy - $center));
}

// Across a skyline, neighbouring pixels show far-apart ground; the limit keeps the edge from being smeared along it.
float $per_pixel(Ground ground, float away) {
    return $is_picture ? max(change_per_pixel(away), 1e-6) : clamp(change_per_pixel(away), 0.1 * ground.pixel, 8.0 * ground.pixel);
}

float $coverage(Ground ground) {
    float away = $distance_at(ground);
    if ($is_picture) {
        return 0.5 - away;
    }
    return smoothstep(-0.5, 0.5, -away / max($feather, 1.5 * $per_pixel(ground, away)));
}

vec4 $outline(Ground ground) {
    float away = $distance_at(ground);
    return $outline_color * line_coverage(abs(away) / $per_pixel(ground, away), $outline_width * pixel_ratio);
}
