// What the vertex shaders of all levels share.

// Two texels for each plant.
uniform samplerBuffer plants;
// The plants in one instance.
uniform int copies;
// At most how many pixels the drawn ground is from the true one.
uniform float ground_error;

in vec3 position;
in int copy;

struct Plant {
    Ground ground;
    float width;
    float height;
    float turn;
    vec3 color;
    // Of the slope that it stands on: 1 for level ground.
    float light;
};

Plant this_plant() {
    int first = 2 * (gl_InstanceID * copies + copy);
    vec4 place = texelFetch(plants, first), traits = texelFetch(plants, first + 1);
    Ground ground = ground_at(place.xyz);
    float shown = layer_coverage(LAYER, ground);
    vec3 color = vec3(ivec3(traits.z) >> ivec3(0, 8, 16) & 255) / 255.0;
    return Plant(ground, place.w * shown, traits.x * shown, traits.y, color, traits.w);
}

// `sunlit` is the cosine towards the sun, and `open` is how much light gets there at all.
vec3 lit(Plant plant, vec3 color, float sunlit, float open) {
    vec3 light = vec3(0.66, 0.7, 0.78) + vec3(0.72, 0.66, 0.46) * clamp(0.25 + 0.75 * sunlit, 0.0, 1.0);
    return finished(blend_normal(color * light * open * plant.light, $cloud_shadow(plant.ground.offset)), plant.ground);
}
