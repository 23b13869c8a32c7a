// Both coordinates, in intervals, at evenly spaced points over the terrain. There is a line at each whole number.
uniform sampler2D table;
uniform vec3 table_corner;
uniform vec2 cells_per_metre;
uniform vec4 tint;

out vec4 color;

// Nominal pixels.
const float WIDTH = 0.9;

// From this pixel's ground to that of the next along an axis. The shorter way does not jump over a ridge.
vec2 ground_step(vec3 offset, vec2 axis) {
    vec3 steps[2];
    for (int side = 0; side < 2; side++) {
        vec2 screen = gl_FragCoord.xy + (side == 0 ? axis : -axis);
        float depth = ground_depth_at(screen);
        steps[side] = offset_at(screen, depth) - offset;
    }
    return length(steps[0]) < length(steps[1]) ? steps[0].xy : steps[1].xy;
}

void main() {
    float depth = ground_depth_at(gl_FragCoord.xy);
    if (depth > NO_GROUND / 2.0) {
        discard;
    }
    vec3 offset = offset_at(gl_FragCoord.xy, depth);
    vec2 place = (offset.xy - table_corner.xy) * cells_per_metre;
    ivec2 cell = clamp(ivec2(place), ivec2(0), textureSize(table, 0) - 2);
    vec2 share = place - vec2(cell);
    // A sampler's own filter has too few bits.
    vec2 corner = texelFetch(table, cell, 0).rg;
    vec2 east = texelFetch(table, cell + ivec2(1, 0), 0).rg - corner;
    vec2 north = texelFetch(table, cell + ivec2(0, 1), 0).rg - corner;
    vec2 twist = texelFetch(table, cell + ivec2(1, 1), 0).rg - corner - east - north;
    vec2 coordinates = corner + east * share.x + north * share.y + twist * share.x * share.y;

    mat2 from_metres = mat2(east * cells_per_metre.x, north * cells_per_metre.y);
    vec2 across = from_metres * ground_step(offset, vec2(1.0, 0.0));
    vec2 up = from_metres * ground_step(offset, vec2(0.0, 1.0));
    vec2 spacing = inversesqrt(max(across * across + up * up, 1e-20));
    vec2 away = abs(fract(coordinates + 0.5) - 0.5) * spacing;
    float width = WIDTH * pixel_ratio;
    // Towards the horizon the lines fade before they crowd.
    vec2 room = smoothstep(4.0, 16.0, spacing / max(width, 1.0));
    color = tint * max(line_coverage(away.x, width) * room.x, line_coverage(away.y, width) * room.y);

    vec4 lifted = clip_from_offset * vec4(offset_at(gl_FragCoord.xy, depth * 0.995), 1.0);
    gl_FragDepth = lifted.z / lifted.w * 0.5 + 0.5;
}
