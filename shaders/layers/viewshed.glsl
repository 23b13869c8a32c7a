vec4 $paint(Ground ground) {
    // Where a cell spans many pixels, the blur between two is drawn together into an edge.
    float seen = clamp(($seen(ground).r - 0.5) * max($cell / ground.pixel, 1.0) + 0.5, 0.0, 1.0);
    float away = distance(ground.offset.xy, $observer);
    vec4 color = mix($hidden_color, $color, seen) * clamp(($radius - away) / ground.pixel + 0.5, 0.0, 1.0);
    vec2 dot_and_ring = clamp(vec2(5.0, 7.0) * pixel_ratio - away / ground.pixel + 0.5, 0.0, 1.0);
    vec4 marker = mix(vec4($marker_color.a), $marker_color, dot_and_ring.x) * dot_and_ring.y;
    return marker + color * (1.0 - marker.a);
}
