vec4 $paint(Ground ground) {
    return $colors($places(ground).r + 0.5);
}
