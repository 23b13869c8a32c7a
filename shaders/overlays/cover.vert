in vec2 pixel;

void main() {
    gl_Position = clip_from_pixel(pixel);
    RELAY
}
