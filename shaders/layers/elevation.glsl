vec4 $paint(Ground ground) {
    return $ramp($heights(ground).r);
}
