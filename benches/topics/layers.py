"""Hillshading a whole DEM against gdaldem, and a frame in which only a lens moved against a full one."""

from __future__ import annotations

import json

from harness import Bench, Json, Row

LENS_SCENE = """
terrain.source = "{folder}/dem.tif"
layers = [
    {{ type = "image", source = "{folder}/map.tif" }},
    {{ type = "slope", lens = "window" }},
    {{ preset = "hillshade" }},
]
lenses = [{{ name = "window", radius = {radius}, center = {center}, outline = "#ffffff" }}]
"""


def shading(bench: Bench, method: str, options: list[str]) -> Row:
    dem, scene = bench.workload() / "dem.tif", bench.folder / "shading.toml"
    scene.write_text(f'terrain.source = "{dem}"\n[[layers]]\ntype = "relief"\nmethod = "{method}"\n')
    output = bench.folder / "shading.tif"
    threads = ["--config", "GDAL_NUM_THREADS", "ALL_CPUS"]
    runs = bench.quickest(
        lambda: bench.run("export", scene, "--layer", "relief", "-o", output, cold=True),
        lambda: bench.time("gdaldem", "hillshade", dem, output, "-q", *options, *threads),
    )
    ours, theirs = (run.seconds for run in runs)
    work = f"`{method}` of the whole DEM, file to file from cold: times as fast as gdaldem"
    return Row(work, f"{ours:.2f} s against {theirs:.2f} s", theirs / ours, "at least", 2)


def moving_lens(bench: Bench) -> Row:
    folder, scene = bench.workload(), bench.folder / "lens.toml"
    camera: Json = json.loads((folder / "flight.json").read_text())["cameras"][20]
    (x, y, z), target = camera["eye"], camera["target"]
    # The lens spans about a third of the picture's height.
    radius = sum((a - b) ** 2 for a, b in zip(camera["eye"], target)) ** 0.5 / 7
    scene.write_text(LENS_SCENE.format(folder=folder, radius=radius, center=target[:2]))
    steps = [radius * step / 20 for step in range(20)]
    lens_moves = [{**camera, "set": {"lenses.window.center": [target[0] + step, target[1]]}} for step in steps]
    eye_moves = [{"eye": [x + step, y, z], "target": target} for step in steps]
    lens, full = (bench.fly([scene], cameras)["median_ms"] for cameras in (lens_moves, eye_moves))
    work = "A frame in which only a lens moved: share of a full frame"
    return Row(work, f"{lens:.1f} ms against {full:.1f} ms", lens / full, "at most", 0.5)


def measure(bench: Bench) -> list[Row]:
    return [shading(bench, "hillshade", []), shading(bench, "multidirectional", ["-multidirectional"]), moving_lens(bench)]
