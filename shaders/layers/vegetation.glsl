float $billows(vec2 place) {
    vec2 cell = floor(place), within = smoothstep(0.0, 1.0, place - cell);
    uvec4 hash = uvec4(ivec4(cell.x) + ivec4(0, 1, 0, 1)) * 0x9e3779b1u ^ uvec4(ivec4(cell.y) + ivec4(0, 0, 1, 1)) * 0x85ebca77u;
    vec4 corners = vec4(ivec4((hash ^ hash >> 15u) * 0x2c1b3c6du >> 16u)) / 65536.0;
    vec2 sides = mix(corners.xz, corners.yw, within.x);
    return mix(sides.x, sides.y, within.y);
}

// The shadow of the clouds, to lay over the ground or a plant.
vec4 $cloud_shadow(vec3 offset) {
    if (!$has_clouds) {
        return vec4(0.0);
    }
    const vec2 WIND = vec2(22.0, 7.0);
    const mat2 OCTAVE = mat2(1.9, 1.3, -1.3, 1.9);
    vec2 place = (eye.xy + offset.xy - WIND * seconds) / 1100.0;
    float thickness = 0.6 * $billows(place) + 0.28 * $billows(OCTAVE * place) + 0.12 * $billows(OCTAVE * OCTAVE * place);
    return vec4(0.02, 0.04, 0.1, 1.0) * 0.4 * smoothstep(-0.06, 0.06, thickness - mix(0.78, 0.22, $clouds));
}

vec4 $paint(Ground ground) {
    float away = pixel_from_depth.y > 0.0 ? length(ground.offset) : ground.pixel * 400.0;
    vec4 shade = $shade_color * $shade(ground).r * clamp(2.0 - 2.0 * away / $reach, 0.0, 1.0);
    vec4 cloud = $cloud_shadow(ground.offset);
    return cloud + shade * (1.0 - cloud.a);
}
