"""The hybrid terrain: what TIN patches and the load map save, and how the opening of a TIN grows with its size."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
from osgeo import gdal

from harness import Bench, Json, Row, Run

# Of the flight's cameras, every so many are counted.
CAMERA_STEP = 6
EYE_ABOVE_VALLEY = 30.0
BEARINGS = [(1, 1), (1, -1), (-1, -1), (-1, 1)]


def measure(bench: Bench) -> list[Row]:
    return [tin_patches(bench), large_tin(bench), load_map(bench)]


def stats(bench: Bench, inputs: list[Path], camera: Json, setting: str) -> Json:
    eye, target = (",".join(map(str, camera[key])) for key in ("eye", "target"))
    report = bench.folder / "stats.json"
    picture = ["-o", bench.folder / "terrain.png", "--size", "1280x720", "--samples", 1, "--stats", report]
    bench.run("render", *inputs, "--eye", eye, "--target", target, "--set", setting, *picture)
    counts: Json = json.loads(report.read_text())
    return counts


def tin_patches(bench: Bench) -> Row:
    workload = bench.workload()
    cameras = json.loads((workload / "flight.json").read_text())["cameras"][::CAMERA_STEP]
    bare = bench.folder / "bare.toml"
    bare.write_text(f"version = 1\n[terrain]\nsource = {json.dumps(str(workload / 'dem.tif'))}\n")
    tin, grid = (
        np.mean([stats(bench, [bare], camera, f"quality.tin_patches={on}")["triangles"] for camera in cameras])
        for on in ("true", "false")
    )
    measured = f"{tin:,.0f} against {grid:,.0f} a frame"
    return Row("Triangles on the flight, TIN patches over grid patches alone", measured, tin / grid, "at most", 1 / 3)


def write_survey(path: Path, side: int) -> None:
    """A binary PLY of rolling ground, with side x side scattered points and nearly twice as many triangles."""
    x, y = np.indices((side, side)) + np.random.default_rng(4).uniform(-0.2, 0.2, (2, side, side))
    z = 400 + 20 * np.sin(x / 90) * np.cos(y / 70) + 2 * np.abs(np.sin(x / 13 + y / 17))
    first = np.arange(side * side).reshape(side, side)[:-1, :-1].reshape(-1, 1)
    faces = np.zeros(2 * len(first), [("count", "u1"), ("corners", "<u4", 3)])
    faces["count"], faces["corners"] = 3, (first + [0, side, side + 1, 0, side + 1, 1]).reshape(-1, 3)
    header = [
        "ply\nformat binary_little_endian 1.0\ncomment crs: EPSG:32632",
        f"element vertex {side * side}\nproperty double x\nproperty double y\nproperty double z",
        f"element face {len(faces)}\nproperty list uchar uint vertex_indices\nend_header\n",
    ]
    vertices = np.stack([x + 500_000, y + 5_150_000, z], axis=-1).astype("<f8")
    path.write_bytes("\n".join(header).encode() + vertices.tobytes() + faces.tobytes())


def large_tin(bench: Bench) -> Row:
    def first_picture(side: int) -> Run:
        mesh = bench.made(f"survey-{side}", lambda folder: write_survey(folder / "survey.ply", side)) / "survey.ply"
        picture = ["-o", bench.folder / "terrain.png", "--size", "320x200", "--samples", 1]
        return bench.run("render", mesh, *picture, cold=True)

    quarter, whole = (run.seconds for run in bench.quickest(lambda: first_picture(355), lambda: first_picture(709)))
    work = "A TIN of a million triangles to a first picture, over a quarter of it"
    return Row(work, f"{whole:.2f} s against {quarter:.2f} s", whole / quarter, "at most", 4.6)


def load_map(bench: Bench) -> Row:
    """From the lowest point near the middle of the workload, looking level in four directions."""
    workload = bench.workload()
    dem = gdal.Open(str(workload / "dem.tif"))
    first = dem.RasterXSize * 2 // 5
    middle = dem.ReadAsArray(first, first, dem.RasterXSize // 5, dem.RasterYSize // 5)
    row, column = np.unravel_index(middle.argmin(), middle.shape)
    x, y = gdal.ApplyGeoTransform(dem.GetGeoTransform(), first + column + 0.5, first + row + 0.5)
    z = float(middle.min()) + EYE_ABOVE_VALLEY
    cameras = [{"eye": [x, y, z], "target": [x + 1000 * east, y + 1000 * north, z]} for east, north in BEARINGS]

    def tiles(setting: str) -> int:
        frames = [stats(bench, [workload / "dem.tif", workload / "map.tif"], camera, setting) for camera in cameras]
        return sum(frame[key] for frame in frames for key in ("texture_tiles", "grid_patches", "tin_patches"))

    on, off = tiles("quality.load_map=true"), tiles("quality.load_map=false")
    work = "Share of tiles and patches that the load map saves from a valley floor"
    return Row(work, f"{on} against {off}", 1 - on / off, "at least", 0.4)
