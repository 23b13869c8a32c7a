// The tile holds how much light falls there. Its colour runs from shade to that of level ground, and on to full light.
vec4 $paint(Ground ground) {
    float light = $light(ground).r - $level_light;
    return $level + min(light, 0.0) * $from_shade + max(light, 0.0) * $to_light;
}
