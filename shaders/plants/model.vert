// How pointed it is, and the share of its height at which its crown starts.
uniform vec2 outline;

in vec3 normal;
// How much light reaches it, how ragged it is (negative: towards its outline), and whether it is wood.
in vec3 surface;

out vec3 shaded;
// The place among the leaves, and the share of them that is missing.
out vec4 leaves;

const vec3 BARK = vec3(0.36, 0.29, 0.22);

void main() {
    Plant plant = this_plant();
    vec2 heading = vec2(cos(6.2832 * plant.turn), sin(6.2832 * plant.turn));
    mat2 turned = mat2(heading, -heading.y, heading.x);
    vec3 within = vec3(turned * position.xy * plant.width, position.z * plant.height);
    vec3 offset = plant.ground.offset + within;
    offset.z -= float(position.z < 0.0 && plant.height > 0.0) * ground_error * plant.ground.pixel / exaggeration;
    gl_Position = clip_from_offset * vec4(offset, 1.0);

    vec3 facing = vec3(turned * normal.xy, normal.z);
    shaded = lit(plant, mix(plant.color, BARK, surface.z), dot(facing, sun), surface.x);
    vec3 sight = normalize(pixel_from_depth.y > 0.0 ? offset : depth_from_offset);
    float ragged = surface.y < 0.0 ? 0.72 - abs(dot(facing, sight)) : surface.y - 0.15;
    leaves = vec4(position * vec3(52.0, 52.0, outline.x > 0.0 ? 120.0 : 70.0), ragged);
}
