// One triangle around the plant's outline on the screen, which is a cone from the side and a disc from above.

// How pointed it is, and the share of its height at which its crown starts.
uniform vec2 outline;
// To the right, up and away.
uniform vec3 sun_on_screen;

out vec3 shaded;
// The place in the outline, from -1 to 1; how round that is; and a number of the plant's own.
out vec4 shape;

void main() {
    Plant plant = this_plant();
    vec3 foot = plant.ground.offset;
    float roots = min(0.5 * ground_error * plant.ground.pixel / exaggeration, plant.height);
    vec4 bottom = clip_from_offset * vec4(foot + vec3(0.0, 0.0, plant.height * outline.y - roots), 1.0);
    vec4 top = clip_from_offset * vec4(foot + vec3(0.0, 0.0, plant.height), 1.0);
    vec2 axis = (top.xy / top.w - bottom.xy / bottom.w) * viewport / 4.0 + vec2(0.0, 1e-5);

    // In pixels.
    float radius = plant.width / 2.0 / plant.ground.pixel;
    float side_on = min(length(axis) * 2.0 * plant.ground.pixel / max(plant.height * exaggeration * (1.0 - outline.y), 1e-6), 1.0);
    float half_length = length(vec2(length(axis), radius * sqrt(1.0 - side_on * side_on)));
    float roundness = 1.0 - outline.x * smoothstep(0.2, 0.6, side_on);
    vec2 up = normalize(axis), right = vec2(up.y, -up.x);
    vec2 corner = position.xy * mix(vec2(1.15, 1.0), vec2(1.74, position.y > 0.0 ? 2.0 : 1.0), roundness);
    vec2 shift = right * corner.x * radius + up * corner.y * half_length;
    gl_Position = (bottom + top) / 2.0;
    gl_Position.xy += shift * 2.0 / viewport * gl_Position.w;

    vec2 facing = right * corner.x + up * (corner.y * roundness + 0.3 * side_on);
    float sunlit = dot(vec3(0.6 * facing, -0.55), sun_on_screen);
    shaded = lit(plant, plant.color, sunlit, 0.78 + 0.16 * corner.y * side_on);
    shape = vec4(corner, roundness, plant.turn);
}
