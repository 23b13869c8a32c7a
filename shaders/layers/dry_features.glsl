vec4 $paint(Ground ground) {
    return $colors(ground);
}
