// `$before` and `$after` give a keyframe's depth or level, and its wetness, which is a half along the water's edge.

// Water fades in over this depth, so that ground does not turn blue at the first drop.
const float $FILM = 0.02;
// How much of the bed shows through the shallowest water.
const float $CLEAREST = 0.42;

float $inside(float wetness) {
    return clamp((wetness - 0.5) / clamp(change_per_pixel(wetness), 1e-3, 1.0) + 0.5, 0.0, 1.0);
}

// The level, the depth, the share of the pixel that is wet, and the pixels to the shore. `Values::depth` explains the
// mixing.
vec4 $water(Ground ground) {
    float bed = $bed(ground).r;
    vec2 before = $before(ground).rg, after = $after(ground).rg;
    vec2 inside = vec2($inside(before.y), $inside(after.y));
    vec2 depths = vec2(before.x, after.x) - ($holds_levels ? bed : 0.0);
    depths = min(depths, 0.0) + max(depths, 0.0) * inside;
    float depth = mix(depths.x, depths.y, $share);
    // The limit keeps the shore from being smeared along a skyline.
    float per_pixel = min(change_per_pixel(depth), 2.0 * ground.pixel);
    float wet = clamp((depth + 0.5 * per_pixel) / (per_pixel + $FILM), 0.0, 1.0);
    wet *= max(inside.x * float($share < 1.0), inside.y * float($share > 0.0));
    // A bed of 0 is not loaded yet.
    return vec4(bed + depth, depth, $holds_levels && bed == 0.0 ? 0.0 : wet, depth / max(per_pixel, 1e-6));
}

// The colour of water of some depth, over something that is `below` its surface.
vec4 $body(float depth, float below) {
    float clear = $CLEAREST * exp2(-4.0 * max(below, 1e-3) / max($clarity, 1e-6));
    return $ramp(depth) * (1.0 - clear);
}

vec4 $paint(Ground ground) {
    vec4 water = $water(ground);
    vec4 line = $shoreline * clamp(pixel_ratio + 0.7 - water.w, 0.0, 1.0);
    return (line + $body(water.y, water.y) * (1.0 - line.a)) * water.z;
}
