vec4 $paint(Ground ground) {
    float rise = length($gradients(ground).rg);
    return $ramp(mix(degrees(atan(rise)), 100.0 * rise, $in_percent));
}
