// Comes first in every shader. An *offset* is a world position less the eye's, in true metres.

uniform mat4 clip_from_offset;
uniform vec3 depth_from_offset;
// Applied to (x, y, 1) of a fragment, these give its ray: the offset at depth d is origin + d * direction.
uniform mat3 ray_origin_from_screen;
uniform mat3 ray_direction_from_screen;
// In the world. Too coarse for placing things, but good enough for patterns and heights.
uniform vec3 eye;
// A pixel is x + y * depth metres wide.
uniform vec2 pixel_from_depth;
uniform vec2 viewport;
uniform vec2 inverse_viewport;
uniform float pixel_ratio;
uniform float exaggeration;
// How long the film has run.
uniform float seconds;
// A unit vector towards it.
uniform vec3 sun;
// The depth of the terrain at each pixel, or NO_GROUND.
uniform sampler2D ground_depths;

// A software renderer takes three times as long for `texelFetch`, which has to allow for a level at each pixel.
float ground_depth_at(vec2 screen) {
    return textureLod(ground_depths, screen * inverse_viewport, 0.0).r;
}

float pixel_size(float depth) {
    return pixel_from_depth.x + pixel_from_depth.y * max(depth, 1e-3);
}

vec3 offset_at(vec2 screen, float depth) {
    return ray_origin_from_screen * vec3(screen, 1.0) + ray_direction_from_screen * vec3(screen, 1.0) * depth;
}

float luminosity(vec3 color) {
    return dot(color, vec3(0.3, 0.59, 0.11));
}

// The share of a pixel that a line covers, both in pixels. A line under a pixel wide gets paler instead of thinner.
float line_coverage(float away, float width) {
    return clamp(max(width, 1.0) / 2.0 + 0.5 - away, 0.0, 1.0) * min(width, 1.0);
}

#ifdef FRAGMENT
float change_per_pixel(float value) {
    return length(vec2(dFdx(value), dFdy(value)));
}
#else
float change_per_pixel(float value) {
    return 0.0;
}
#endif
