vec4 $paint(Ground ground) {
    vec2 downhill = -$gradients(ground).rg;
    // Nearly level ground faces every way at random, so it fades out.
    float tilt = smoothstep(0.0, 0.02, length(downhill));
    return $ramp(mod(degrees(atan(downhill.x, downhill.y + 1e-12)), 360.0)) * tilt;
}
