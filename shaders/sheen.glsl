// The light that a flood's surface sends back. `$` is the prefix of its layer.

uniform vec3 sky_zenith;
uniform vec3 sky_horizon;

// The shortest ripples, in metres and in pixels.
const float SHORTEST_RIPPLE = 0.5;
const float RIPPLE_PIXELS = 5.0;

vec4 hashes(vec2 corner) {
    uvec2 cell = uvec2(ivec2(corner));
    uvec4 bits = (cell.x + uvec4(0u, 1u, 0u, 1u)) * 0x9e3779b1u ^ (cell.y + uvec4(0u, 0u, 1u, 1u)) * 0x85ebca77u;
    bits = (bits ^ bits >> 15u) * 0x2c1b3c6du;
    return vec4(ivec4(bits >> 8u)) / 16777216.0;
}

// The gradient of smooth noise with a bump to each unit.
vec2 bumps(vec2 point) {
    vec2 corner = floor(point), within = point - corner;
    vec4 heights = hashes(corner);
    vec2 eased = within * within * (3.0 - 2.0 * within);
    float twist = heights.x - heights.y - heights.z + heights.w;
    return 6.0 * within * (1.0 - within) * (heights.yz - heights.x + twist * eased.yx);
}

// The slope of one train of ripples. Each octave is twice as long as the last, runs another way, and is gentler.
vec2 ripples(vec2 point, float octave) {
    float size = SHORTEST_RIPPLE * exp2(octave), angle = 0.6 + 0.55 * sin(octave * 2.4);
    vec2 wind = vec2(sin(angle), cos(angle)), crest = vec2(wind.y, -wind.x);
    vec2 slope = bumps(vec2(dot(point, wind), 0.45 * dot(point, crest)) / size + vec2($drift * inversesqrt(size), octave * 17.0));
    return (slope.x * wind + 0.45 * slope.y * crest) / (1.0 + size / 12.0);
}

// The octaves follow the size of a pixel, so that near water has ripples and far water lies calm.
vec3 water_normal(vec2 point, float footprint) {
    float finest = max(log2(footprint * RIPPLE_PIXELS * pixel_ratio / SHORTEST_RIPPLE), 0.0);
    float octave = floor(finest), fade = finest - octave;
    vec2 slope = ripples(point, octave) * (1.0 - fade) + ripples(point, octave + 1.0) + ripples(point, octave + 2.0) * fade;
    return normalize(vec3(-0.11 * $ripples * slope, 1.0));
}

// What the surface at `offset` adds, seen along `ray`, with alpha multiplied in.
vec4 sheen(vec3 offset, vec3 ray) {
    vec3 sight = normalize(ray * vec3(1.0, 1.0, exaggeration));
    float footprint = pixel_size(dot(depth_from_offset, offset)) * inversesqrt(max(abs(sight.z), 0.02));
    vec3 normal = water_normal(eye.xy + offset.xy, footprint), mirrored = reflect(sight, normal);
    // Schlick's approximation, held back at the horizon so that far water keeps the colour of its depth.
    float fresnel = 0.02 + 0.62 * pow(1.0 - clamp(-dot(sight, normal), 0.0, 1.0), 4.0);
    vec4 color = vec4(mix(sky_zenith, sky_horizon, exp(-2.5 * abs(mirrored.z))), 1.0) * fresnel;
    // Silt makes the ripples show in relief, too.
    float lit = 0.5 * dot(normal.xy, sun.xy);
    color += (lit > 0.0 ? vec4(lit) : vec4(0.0, 0.0, 0.0, -lit)) * (1.0 - color.a);
    float glint = 0.55 * pow(max(dot(mirrored, sun), 0.0), 160.0);
    color += vec4(1.0, 0.98, 0.92, 1.0) * glint * (1.0 - color.a);
    return color * min($sheen, 1.0 / max(color.a, 1e-3));
}

// `surface` over `body`, in haze and under lenses.
vec4 water_color(vec4 surface, vec4 body, Ground ground) {
    vec4 color = surface + body * (1.0 - surface.a);
    return vec4(finished(straight(color), ground), 1.0) * color.a;
}
