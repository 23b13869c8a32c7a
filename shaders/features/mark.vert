// The world position of the tile's corner, wrapped round, and the width of a texel.
uniform vec3 tile;

in vec2 position;
// u, v and half of the line's width.
in vec3 place;
// How far the corner lies to the side of the figure's spine and past its end, and how far from it the edge lies.
in vec3 rim;
in vec4 color;
in vec4 detail_color;

out vec3 spot_place;
out vec3 spot_rim;
out vec2 spot_world;
flat out float spot_texel;
flat out vec4 spot_color;
flat out vec4 spot_detail_color;

void main() {
    spot_place = place;
    spot_rim = rim;
    spot_world = tile.xy + (position + 1.0) * (TILE_TEXELS / 2.0 + TILE_BORDER) * tile.z;
    spot_texel = tile.z;
    spot_color = color / 255.0;
    spot_detail_color = detail_color / 255.0;
    gl_Position = vec4(position, 0.0, 1.0);
}
