// Follows spot.glsl and a pattern.

// The world position of the tile's corner, wrapped round, and the width of a texel.
uniform vec3 tile;

in vec3 spot_place;
in vec3 spot_rim;
flat in vec4 spot_color;
flat in vec4 spot_detail_color;

out vec4 painted;

void main() {
    vec2 world = tile.xy + gl_FragCoord.xy * tile.z;
    vec4 color = appearance(Spot(spot_place.x, spot_place.y, spot_place.z, world, tile.z, spot_color, spot_detail_color));
    float coverage = line_coverage(length(spot_rim.xy) / tile.z, 2.0 * spot_rim.z / tile.z);
    painted = vec4(clamp(color.rgb, 0.0, 1.0), 1.0) * color.a * coverage;
}
