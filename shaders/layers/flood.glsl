// `$before` and `$after` give a keyframe's depth or level, and its wetness, which is a half along the water's edge.

// Water fades in over this depth, so that ground does not turn blue at the first drop.
const float $FILM = 0.02;
// How much of the bed shows through the shallowest water.
const float $CLEAREST = 0.42;

// How many pixels it is to the edge of a keyframe's wet cells, negative outside them.
float $inset(float wetness) {
    return (wetness - 0.5) / clamp(change_per_pixel(wetness), 1e-3, 1.0);
}

// The level, the depth, the share of the pixel that is wet, and the pixels to the shore. `Values::depth` explains the
// mixing.
vec4 $water(Ground ground) {
    float bed = $bed(ground).r;
    vec2 before = $before(ground).rg, after = $after(ground).rg;
    vec2 insets = vec2($inset(before.y), $inset(after.y)), inside = clamp(insets + 0.5, 0.0, 1.0);
    vec2 depths = vec2(before.x, after.x) - ($holds_levels ? bed : 0.0);
    depths = min(depths, 0.0) + max(depths, 0.0) * inside;
    float depth = mix(depths.x, depths.y, $share);
    // The limit keeps the shore from being smeared along a skyline.
    float per_pixel = min(change_per_pixel(depth), 2.0 * ground.pixel);
    float wet = clamp((depth + 0.5 * per_pixel) / (per_pixel + $FILM), 0.0, 1.0);
    float inset = max($share < 1.0 ? insets.x : -1.0, $share > 0.0 ? insets.y : -1.0);
    wet *= clamp(inset + 0.5, 0.0, 1.0);
    if ($holds_levels) {
        // A bed of 0 is not loaded yet.
        wet *= float(bed != 0.0);
        inset = min(inset, depth / max(per_pixel, 1e-6));
    }
    return vec4(bed + depth, depth, wet, inset);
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
