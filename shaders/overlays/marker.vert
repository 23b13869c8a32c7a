in vec2 pixel;
in vec3 point;

flat out vec3 foot;
// Its place among the fragments, and its depth.
flat out vec3 seen_foot;

void main() {
    vec4 clip = clip_from_offset * vec4(point, 1.0);
    foot = point;
    seen_foot = vec3((clip.xy / clip.w + 1.0) / 2.0 * viewport, dot(depth_from_offset, point));
    gl_Position = clip_from_pixel(pixel);
}
