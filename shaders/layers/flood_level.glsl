// One level for all the ground, in place of two keyframes.

vec4 $before(Ground ground) {
    return vec4($level, 1.0, 0.0, 0.0);
}

vec4 $after(Ground ground) {
    return $before(ground);
}
