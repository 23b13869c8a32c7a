"""A forest out to 3 km, against the bare terrain."""

import json
import statistics
from pathlib import Path

import numpy as np
from osgeo import gdal

from harness import Bench, Row


def write(folder: Path, workload: Path) -> None:
    dem = gdal.Open(str(workload / "dem.tif"))
    cover = gdal.GetDriverByName("GTiff").Create(str(folder / "cover.tif"), 1000, 1000, 1, gdal.GDT_Byte)
    cover.SetGeoTransform(np.multiply(dem.GetGeoTransform(), [1, 5, 1, 1, 1, 5]))
    cover.SetProjection(dem.GetProjection())
    cover.WriteArray(np.where(np.random.default_rng(1).random((1000, 1000)) < 0.7, 42, 41))
    (folder / "scene.toml").write_text(f"""
        terrain.source = '{workload}/dem.tif'
        layers = [
            {{ type = 'image', source = '{workload}/map.tif' }},
            {{ preset = 'swiss' }},
            {{ type = 'vegetation', source = 'cover.tif', species = {{ 42 = 'conifer', 41 = 'broadleaf' }}, distance = 3000 }},
        ]""")


def measure(bench: Bench) -> list[Row]:
    workload = bench.workload()
    scene = bench.made("forest", lambda folder: write(folder, workload)) / "scene.toml"
    last = json.loads((workload / "flight.json").read_text())["cameras"][-1]
    cameras = [{**last, "eye": np.add(last["eye"], [5 * step, 0, -200]).tolist()} for step in range(20)]
    wooded, bare = bench.frames_ms(scene, cameras, {}, {"layers.vegetation.visible": False})
    drawn = statistics.median_low(bench.fly([scene], cameras)["per_frame"]["objects"])
    measured = f"{wooded:.0f} ms against {bare:.0f} ms"
    return [
        Row("Forest of 21,000 trees/km² to 3 km, over the bare frame", measured, wooded / bare, "at most", 2.2),
        Row("Trees drawn in that frame, in thousands", f"{drawn:,}", drawn / 1000, "at least", 24),
    ]
