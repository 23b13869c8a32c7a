"""What playing a flood costs in time, and what a long one costs in memory."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
import numpy.typing as npt
from osgeo import gdal, osr

from harness import Bench, Json, Row, median_frame

COLUMNS, ROWS, CELL = 1200, 2400, 2.0
KEYFRAMES, FEW_KEYFRAMES = 200, 20
FLIGHT_FRAMES = 30
DRY = -9999.0

Heights = npt.NDArray[np.float32]


def measure(bench: Bench) -> list[Row]:
    folder = bench.made("flood", _write)
    few, many = folder / f"{FEW_KEYFRAMES}.toml", folder / f"{KEYFRAMES}.toml"

    def frames_ms(times: list[float]) -> list[float]:
        cameras = [{**_camera(index), "set": {"time": time}} for index, time in enumerate(times)]
        return list(bench.fly([few], cameras, "--size", "1280x720")["per_frame"]["ms"])

    # The camera moves in both, since a paused flood under a still camera is not drawn at all. The times pass through
    # three pairs of keyframes, about the one at which the other is paused.
    flights = bench.in_turns(
        lambda: frames_ms([105.0] * FLIGHT_FRAMES),
        lambda: frames_ms([90.0 + 30.0 * index / FLIGHT_FRAMES for index in range(FLIGHT_FRAMES)]),
    )
    paused, playing = map(median_frame, flights)

    def peak_mb(scene: Path, keyframes: int) -> float:
        """Of a film that shows every keyframe."""
        options = ["--fps", keyframes / 20, "--size", "640x360", "--samples", 1, "--redraw"]
        return bench.run("animate", scene, "-o", bench.folder / f"frames-{keyframes}", *options, cold=True).peak_mb

    few_mb, many_mb = peak_mb(few, FEW_KEYFRAMES), peak_mb(many, KEYFRAMES)
    return [
        Row("A playing flood over a paused one", f"{playing:.0f} ms, {paused:.0f} ms", playing / paused, "at most", 1.2),
        Row(
            f"Memory with {KEYFRAMES} keyframes of {COLUMNS}x{ROWS} over that with {FEW_KEYFRAMES}",
            f"{many_mb:.0f} MB, {few_mb:.0f} MB",
            many_mb / few_mb,
            "at most",
            1.3,
        ),
    ]


def _camera(index: int) -> Json:
    middle, angle = COLUMNS * CELL / 2, 0.01 * index
    return {"eye": [middle + 1500 * math.sin(angle), 2000 - 1500 * math.cos(angle), 700], "target": [middle, 2000, 100]}


def _write(folder: Path) -> None:
    """A winding valley, and a wave that runs down it."""
    y, x = (np.mgrid[0:ROWS, 0:COLUMNS] * CELL).astype(np.float32)
    above_river = ((x - COLUMNS * CELL / 2 - 250 * np.sin(y / 500)) / 160) ** 2 + 0.3 * np.sin(x / 40) * np.sin(y / 55)
    _save(folder / "dem.tif", 100 + above_river - y / 1000)
    for time in range(KEYFRAMES):
        depth = np.round(1 + 5 * np.exp(-(((time - 40 - y[:, :1] / 40) / 50) ** 2)) - above_river, 2)
        _save(folder / f"depth_{time:03}.tif", np.where(depth > 0, depth, DRY))
    for count, glob in [(FEW_KEYFRAMES, "depth_??0.tif"), (KEYFRAMES, "depth_*.tif")]:
        layers = f'[[layers]]\ntype = "relief"\n[[layers]]\ntype = "flood"\nsource = "{glob}"\n'
        (folder / f"{count}.toml").write_text(f'[terrain]\nsource = "dem.tif"\n{layers}')


def _save(path: Path, values: Heights) -> None:
    options = ["TILED=YES", "COMPRESS=ZSTD", "ZSTD_LEVEL=1"]
    raster = gdal.GetDriverByName("GTiff").Create(str(path), COLUMNS, ROWS, 1, gdal.GDT_Float32, options)
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32632)
    raster.SetSpatialRef(crs)
    raster.SetGeoTransform((0, CELL, 0, ROWS * CELL, 0, -CELL))
    raster.GetRasterBand(1).SetNoDataValue(DRY)
    raster.GetRasterBand(1).WriteArray(values)
    raster.FlushCache()
