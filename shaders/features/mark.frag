// Follows spot.glsl and a pattern.

in vec3 spot_place;
in vec3 spot_rim;
in vec2 spot_world;
flat in float spot_texel;
flat in vec4 spot_color;
flat in vec4 spot_detail_color;

out vec4 painted;

void main() {
    vec4 color = appearance(Spot(spot_place.x, spot_place.y, spot_place.z, spot_world, spot_texel, spot_color, spot_detail_color));
    float coverage = line_coverage(length(spot_rim.xy) / spot_texel, 2.0 * spot_rim.z / spot_texel);
    painted = vec4(clamp(color.rgb, 0.0, 1.0), 1.0) * color.a * coverage;
}
