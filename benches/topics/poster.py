"""A poster of 20,000 x 15,000 pixels: its memory, and its time for each pixel against a quarter of it."""

from __future__ import annotations

from harness import Bench, Row, Run

LARGE = (20_000, 15_000)
SMALL = (10_000, 7_500)


def measure(bench: Bench) -> list[Row]:
    folder = bench.workload()
    output = bench.folder / "poster.png"

    def draw(size: tuple[int, int]) -> Run:
        # From an empty cache, since the tiles of one size would not serve the other.
        options = ["--size", f"{size[0]}x{size[1]}", "--dpi", size[0] * 300 / LARGE[0], "--samples", 1]
        return bench.run("render", folder / "dem.tif", folder / "map.tif", *options, "-o", output, cold=True)

    small, large = draw(SMALL), draw(LARGE)
    output.unlink()
    bench.clear_cache()
    growth = (large.seconds / (LARGE[0] * LARGE[1])) / (small.seconds / (SMALL[0] * SMALL[1]))
    return [
        Row("Poster of 20,000 x 15,000: peak memory, GB", f"{large.peak_mb:.0f} MB", large.peak_mb / 1000, "at most", 1),
        Row(
            "The same poster: time for each pixel, over that at 10,000 x 7,500",
            f"{large.seconds:.1f} s and {small.seconds:.1f} s",
            growth,
            "at most",
            1.2,
        ),
    ]
