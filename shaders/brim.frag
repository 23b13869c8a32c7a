// The surface of a flood where no flooded bed lies behind it: at the far side of the terrain, of a raster or of a lens.

in vec3 offset;
in float bed;

out vec4 color;

void main() {
    float depth = ground_depth_at(gl_FragCoord.xy);
    Ground behind = ground_at(offset_at(gl_FragCoord.xy, depth));
    float open = 1.0 - $water(behind).z * layer_coverage(LAYER, behind) / $opacity * float(depth < NO_GROUND);
    // Neighbours of a pixel that goes on must go on too, for the sake of its derivatives.
    if (open + fwidth(open) < 0.004) {
        discard;
    }
    Ground beneath = ground_at(vec3(offset.xy, bed));
    vec4 water = $water(beneath);
    // The mesh is coarse, so it shows only where the water is deep enough to tell, and where it is near the true level.
    float rise = beneath.pixel / exaggeration, slack = 2.0 * rise + 0.3 * max(water.y, 0.0);
    float trust = smoothstep(rise, 3.0 * rise, water.y) * (1.0 - smoothstep(slack, 2.0 * slack, abs(eye.z + offset.z - water.x)));
    float wet = water.z * layer_coverage(LAYER, beneath) * open * trust;
    if (wet <= 0.0) {
        discard;
    }
    vec3 ray = ray_direction_from_screen * vec3(gl_FragCoord.xy, 1.0);
    color = water_color(sheen(offset, ray), $body(water.y, water.y), beneath) * wet;
}
