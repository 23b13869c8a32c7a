// `lines` holds the interval, a height that has a line, and the width in pixels and in metres.
float $coverage(Ground ground, float height, float rise_per_pixel, vec4 lines) {
    float spacing = lines.x / rise_per_pixel;
    float away = abs(fract((height - lines.y) / lines.x + 0.5) - 0.5) * spacing;
    float width = lines.z * pixel_ratio + lines.w / ground.pixel;
    // Lines with less than their own width between them would merge into a stain.
    float room = smoothstep(1.2, 3.0, spacing / max(width, 1.0));
    return line_coverage(away, width) * room;
}

vec4 $paint(Ground ground) {
    float height = $heights(ground).r;
    float rise_per_pixel = change_per_pixel(height);
    // Level ground that lies exactly at a line's height has no line.
    float is_sloping = step(1e-5 * ground.pixel, rise_per_pixel);
    rise_per_pixel = max(rise_per_pixel, 1e-9);
    float index = $coverage(ground, height, rise_per_pixel, $index_lines) * step(1e-6, $index_color.a);
    return mix($color * $coverage(ground, height, rise_per_pixel, $lines), $index_color, index) * is_sloping;
}
