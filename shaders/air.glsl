// What happens to a colour between the ground and the eye.

uniform vec4 haze_color;
// Halvings of contrast to a metre of low air, the height of that air, and the rise over which air thins by e.
uniform vec3 haze_air;

vec3 hazed(vec3 color, Ground ground) {
    vec2 thinning = max(vec2(eye.z, ground.height) - haze_air.y, 0.0) / haze_air.z;
    float climb = abs(thinning.x - thinning.y) + 1e-3;
    float mean_density = exp(-min(thinning.x, thinning.y)) * (1.0 - exp(-climb)) / climb;
    float clear = exp2(-length(ground.offset) * mean_density * haze_air.x);
    return blend_normal(color, haze_color * (1.0 - clear));
}

vec3 dimmed(vec3 color, float amount) {
    return mix(color, vec3(luminosity(color)), amount) * (1.0 - 0.62 * amount);
}
