// A point of the ground, and how its texture tiles are found.
//
// The root of the quadtree is addressed in fixed point, so a tile and the place within it are exact bit fields at any
// level. Each level has a window in the page table, which wraps round. An entry names the best tile that is loaded.

struct Ground {
    vec3 offset;
    float height;
    // The width of a pixel there, in metres.
    float pixel;
    // From 0 to 1 across the picture.
    vec2 screen;
    uvec2 address;
    int page;
    // The long axis of the pixel's footprint, in addresses.
    vec2 sweep;
};

// Addresses are measured from the point of the root nearest the eye, so that they fit an integer.
uniform ivec2 anchor_address;
uniform vec2 anchor_offset;
uniform float addresses_per_metre;
// The level for a depth is -floor(log2(x + y * depth)), which a float's exponent gives.
uniform vec2 level_from_depth;
uniform ivec2 level_range;
uniform ivec2 page_window;
// Entries in the table for one pair of textures.
uniform int page_count;
uniform usamplerBuffer pages;

uniform sampler2DArray color_tiles;
uniform sampler2DArray grey_tiles;
uniform sampler2DArray value_tiles;
uniform sampler2DArray pair_tiles;
uniform sampler2DArray sheets;
uniform sampler2D palettes;

Ground ground_at(vec3 offset, float depth) {
    Ground ground;
    ground.offset = offset;
    ground.height = eye.z + offset.z;
    ground.pixel = pixel_size(depth);
    vec2 from_anchor = (offset.xy - anchor_offset) * addresses_per_metre;
    ground.address = uvec2(clamp(anchor_address + ivec2(from_anchor), 0, (1 << ADDRESS_BITS) - 1));
    int level = 127 - (floatBitsToInt(level_from_depth.x + level_from_depth.y * max(depth, 1e-3)) >> 23);
    level = clamp(level, level_range.x, level_range.y);
    ivec2 page = ivec2(ground.address >> uint(ADDRESS_BITS - level)) & (page_window - 1);
    ground.page = ((level - level_range.x) * page_window.y + page.y) * page_window.x + page.x;
#ifdef FRAGMENT
    ground.screen = gl_FragCoord.xy * inverse_viewport;
    vec2 across = dFdx(from_anchor), up = dFdy(from_anchor);
    float longer = max(length(across), length(up)), shorter = min(length(across), length(up));
    ground.sweep = (length(across) > length(up) ? across : up) * (1.0 - shorter / max(longer, 1e-6));
#else
    ground.screen = vec2(0.0);
    ground.sweep = vec2(0.0);
#endif
    return ground;
}

Ground ground_at(vec3 offset) {
    return ground_at(offset, dot(depth_from_offset, offset));
}

// Two textures share a word of the page table, and so share its fetch.
uint page_entry(Ground ground, int index) {
    return texelFetch(pages, ground.page + index / 2 * page_count).r >> uint(index % 2 * 16) & 0xffffu;
}

// In texels from the corner of the stored tile.
vec2 place_in_tile(Ground ground, uint entry) {
    uvec2 fraction = ground.address << (uint(32 - ADDRESS_BITS) + (entry >> SLOT_BITS));
    return vec2(ivec2(fraction >> 8u)) * (TILE_TEXELS / 16777216.0) + TILE_BORDER;
}

vec4 texel_of(sampler2DArray tiles, uint entry, vec2 place) {
    float slot = float(int(entry & ((1u << SLOT_BITS) - 1u)));
    return textureLod(tiles, vec3(place * (1.0 / (TILE_TEXELS + 2.0 * TILE_BORDER)), slot), 0.0);
}

vec4 nearest_texel(sampler2DArray tiles, uint entry, Ground ground) {
    return texelFetch(tiles, ivec3(place_in_tile(ground, entry), entry & ((1u << SLOT_BITS) - 1u)), 0);
}

vec4 linear_texel(sampler2DArray tiles, uint entry, Ground ground) {
    return texel_of(tiles, entry, place_in_tile(ground, entry));
}

// Averages along the pixel's footprint, as far as the tile's border allows.
vec4 swept_texel(sampler2DArray tiles, uint entry, Ground ground) {
    if (SWEEP_TAPS == 1) {
        return linear_texel(tiles, entry, ground);
    }
    vec2 sweep = ground.sweep * TILE_TEXELS * exp2(float(int(entry >> SLOT_BITS) - ADDRESS_BITS));
    sweep *= min(1.0, (2.0 * TILE_BORDER - 1.0) / max(length(sweep), 1e-6));
    vec2 place = place_in_tile(ground, entry);
    vec4 sum = vec4(0.0);
    for (int tap = 0; tap < SWEEP_TAPS; tap++) {
        sum += texel_of(tiles, entry, place + sweep * ((float(tap) + 0.5) / float(SWEEP_TAPS) - 0.5));
    }
    return sum / float(SWEEP_TAPS);
}

// `span` holds the value at the first colour and the share of the palette to a unit of value.
vec4 palette_color(int row, vec2 span, float value) {
    return textureLod(palettes, vec2(clamp((value - span.x) * span.y, 0.0, 1.0), (float(row) + 0.5) / float(PALETTES)), 0.0);
}
