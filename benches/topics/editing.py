"""Editing: dragging a junction in a large and a small network, and a brush on a large and a small DEM."""

from __future__ import annotations

import json
import statistics
from pathlib import Path

import numpy as np
from osgeo import gdal

from harness import Bench, Json, Row
from topics import features

gdal.UseExceptions()

STEPS = 24
# The first steps also compile shaders and grow the GPU's pools.
WARM_UP = 4
CELL = 20.0
RELIEF = '[terrain]\nsource = "{dem}"\n\n[[layers]]\ntype = "relief"\nmethod = "hillshade"\n'


def replay(bench: Bench, scene: Path, place: list[float], distance: float, edits: list[Json]) -> Json:
    """The medians of what `orolens bench` reports for edits that are seen from `distance` metres."""
    height = json.loads(bench.run("probe", scene, "--json", f"--at={place[0]},{place[1]}").stdout)[0]["height"]
    camera = {"eye": [place[0], place[1] - 0.7 * distance, height + 0.7 * distance], "target": [*place, height]}
    flight = bench.folder / "edits.json"
    flight.write_text(json.dumps({"cameras": [camera], "edits": edits}))
    # A cache from an earlier run would hold the very tiles that the edits make.
    report = json.loads(bench.run("bench", scene, "--flight", flight, cold=True).stdout)
    return {name: statistics.median(values[WARM_UP:]) for name, values in report.items()}


def junction() -> list[float]:
    return [float(axis) for axis in features.road(features.JUNCTIONS // 2, features.JUNCTIONS // 2, 1, 0)[0]]


def drag(bench: Bench, folder: Path) -> Json:
    scene = folder / "editing.toml"
    scene.write_text(features.SCENE.format(dem=(bench.workload() / "dem.tif").resolve()))
    path = (np.array(junction()) + np.outer(np.arange(STEPS + 1), [3.0, 2.0])).tolist()
    return replay(bench, scene, junction(), 1000, [{"node": node, "to": to} for node, to in zip(path, path[1:])])


def brush(bench: Bench, side: int) -> Json:
    """Both DEMs are cut from one, so the ground under the brush is the same."""
    dem = bench.workload(16000) / "dem.tif"
    if side < 16000:
        window = [(16000 - side) // 2] * 2 + [side] * 2
        cut = bench.made(f"editing-{side}", lambda to: gdal.Translate(str(to / "dem.tif"), str(dem), srcWin=window, creationOptions=["TILED=YES"]))
        dem = cut / "dem.tif"
    scene = bench.folder / "brush.toml"
    scene.write_text(RELIEF.format(dem=dem.resolve()))
    x, y = junction()
    dab = {"form": "raise", "inner": 3 * CELL, "outer": 10 * CELL, "amount": 5}
    return replay(bench, scene, [x, y], 5000, [{**dab, "path": [[x + 50 * step - 600, y]]} for step in range(STEPS)])


def measure(bench: Bench) -> list[Row]:
    whole = bench.made("features", features.write)
    (x, y), half = junction(), features.SPAN / 20

    def hundredth(folder: Path) -> None:
        area = [x - half, y - half, x + half, y + half]
        gdal.VectorTranslate(str(folder / "features.gpkg"), str(whole / "features.gpkg"), spatFilter=area)

    part = bench.made("features-hundredth", hundredth)
    runs = bench.in_turns(lambda: drag(bench, whole), lambda: drag(bench, part), lambda: brush(bench, 16000), lambda: brush(bench, 5000))
    many, few, large, small = (min(reports, key=lambda report: report["shown_ms"]) for reports in runs)

    def ratio(work: str, first: float, second: float, goal: float) -> Row:
        return Row(work, f"{first:.0f} ms against {second:.0f} ms", first / second, "at most", goal)

    return [
        ratio("Moving a junction among 600,000 curves, over among 6,000", many["shown_ms"], few["shown_ms"], 1.5),
        ratio("The same until both views show all of it, in frames of both", many["shown_ms"], many["frame_ms"], 3),
        ratio("A 20 x 20 cell brush on a DEM of 16000 cells a side, over one of 5000", large["shown_ms"], small["shown_ms"], 1.2),
    ]
