in float depth;

out float stored;

void main() {
    stored = depth;
}
