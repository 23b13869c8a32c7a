vec4 $paint(Ground ground) {
    vec2 weighted = $values(ground).rg;
    return $ramp(weighted.x / max(weighted.y, 1e-6)) * step(0.5, weighted.y);
}
