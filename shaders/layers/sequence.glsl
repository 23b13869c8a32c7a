float $inside(Ground ground, vec2 south_west, vec2 north_east) {
    vec2 inside = step(south_west, ground.offset.xy) * step(ground.offset.xy, north_east);
    return inside.x * inside.y;
}

vec4 $paint(Ground ground) {
    vec4 before = $before(ground) * $inside(ground, $before_south_west, $before_north_east);
    vec4 after = $after(ground) * $inside(ground, $after_south_west, $after_north_east);
    return mix(before, after, $share);
}
