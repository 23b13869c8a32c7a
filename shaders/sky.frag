uniform vec4 zenith;
uniform vec4 horizon;
// Parallel rays all point one way, so their sky goes up the page: x + y * row, from 0 at its foot to 1 at its head.
uniform vec2 page_from_row;

out vec4 color;

void main() {
    vec3 direction = normalize(ray_direction_from_screen * vec3(gl_FragCoord.xy, 1.0) * vec3(1.0, 1.0, exaggeration));
    float rise = pixel_from_depth.y > 0.0 ? direction.z : 0.6 * (page_from_row.x + page_from_row.y * gl_FragCoord.y - 0.5);
    color = mix(zenith, horizon, exp(-4.0 * max(rise, 0.0)));
}
