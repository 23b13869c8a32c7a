// The surface of a flood over whatever lies in it: the bed, which has the water's colour already, or an object.

uniform bool has_objects;
uniform bool has_sheen;
// The depth buffer without the objects, and with them.
uniform sampler2D bare_buffer;
uniform sampler2D full_buffer;
// The terrain's south-west and north-east corners, as offsets.
uniform vec4 terrain;

out vec4 color;

float depth_from_buffer(float stored, vec3 origin, vec3 ray) {
    vec2 start = (clip_from_offset * vec4(origin, 1.0)).zw, along = (clip_from_offset * vec4(ray, 0.0)).zw;
    float device = 2.0 * stored - 1.0;
    return (start.x - device * start.y) / (device * along.y - along.x);
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 origin = offset_at(gl_FragCoord.xy, 0.0), ray = ray_direction_from_screen * vec3(gl_FragCoord.xy, 1.0);
    float depth = ground_depth_at(gl_FragCoord.xy);
    bool is_object = false;
    if (has_objects) {
        float stored = texelFetch(full_buffer, pixel, 0).r;
        is_object = stored < texelFetch(bare_buffer, pixel, 0).r;
        depth = is_object ? depth_from_buffer(stored, origin, ray) : depth;
    }
    Ground seen = ground_at(origin + ray * depth);
    vec4 water = $water(seen);
    float below = water.x - seen.height, rise = seen.pixel / exaggeration;
    float wet = water.z * layer_coverage(LAYER, seen) * float(depth < NO_GROUND);
    // What lies far under the bed is the side of the terrain's block.
    wet *= is_object ? clamp(below / rise + 0.5, 0.0, 1.0) * step(below, water.y + 3.0 * rise) : 1.0;
    if (wet <= 0.0) {
        discard;
    }
    vec3 entry = seen.offset + ray * max(below, 0.0) / min(ray.z, -1e-4);
    bool is_cut = below > rise && (any(lessThan(entry.xy, terrain.xy)) || any(greaterThan(entry.xy, terrain.zw)));
    // A ray that comes in through the side of the terrain meets no surface, and sees the water in section.
    vec4 surface = !has_sheen ? vec4(0.0) : is_cut ? vec4(0.0, 0.02, 0.06, 0.22) : sheen(entry, ray);
    // Walls sink from sight sooner than the bed does, or they would seem to stand on the water.
    color = water_color(surface, is_object ? $body(water.y, 0.1 * $clarity + 2.0 * below) : vec4(0.0), seen) * wet;
}
