vec4 $paint(Ground ground) {
    return $sheet(ground);
}
