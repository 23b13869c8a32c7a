// One level for the ground whose sill it has passed, in place of two keyframes. A sill of 0 is not loaded yet.

vec4 $before(Ground ground) {
    float sill = $sills(ground).r;
    return vec4($level, float($level > sill && sill != 0.0), 0.0, 0.0);
}

vec4 $after(Ground ground) {
    return $before(ground);
}
