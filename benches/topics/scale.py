"""Ten times the cells, and a raster of ten thousand million."""

from __future__ import annotations

import json
from functools import partial
from pathlib import Path

from osgeo import gdal

from harness import Bench, Row, Run, median_frame
from scenarios import flight, still

SPARSE_SIDE = 100_000


def write_sparse(folder: Path, workload: Path) -> None:
    """The workload's DEM in the middle of a raster that is otherwise empty."""
    source = gdal.Open(str(workload / "dem.tif"))
    margin, (west, cell, _, north, _, _) = (SPARSE_SIDE - source.RasterXSize) // 2 // 256 * 256, source.GetGeoTransform()
    options = ["TILED=YES", "SPARSE_OK=TRUE", "BIGTIFF=YES", "COMPRESS=DEFLATE", "PREDICTOR=3", "ZLEVEL=1"]
    sparse = gdal.GetDriverByName("GTiff").Create(str(folder / "dem.tif"), SPARSE_SIDE, SPARSE_SIDE, 1, gdal.GDT_Float32, options)
    sparse.SetGeoTransform([west - margin * cell, cell, 0, north + margin * cell, 0, -cell])
    sparse.SetProjection(source.GetProjection())
    band = sparse.GetRasterBand(1)
    band.SetNoDataValue(-9999)
    gdal.SetConfigOption("SPARSE_OK_OVERVIEW", "YES")
    sparse.BuildOverviews("NONE", [2**level for level in range(1, 10)])
    for level, overview in enumerate([band, *map(band.GetOverview, range(band.GetOverviewCount()))]):
        side = source.RasterXSize >> level
        overview.WriteArray(source.ReadAsArray(buf_xsize=side, buf_ysize=side), margin >> level, margin >> level)
    for name in ("map.tif", "flight.json"):
        (folder / name).symlink_to(workload / name)


def measure(bench: Bench) -> list[Row]:
    small, large = bench.workload(), bench.workload(16_000)
    sparse = bench.made("sparse", lambda folder: write_sparse(folder, small))

    def prepare(folder: Path) -> Run:
        return bench.run("prepare", folder / "dem.tif", folder / "map.tif", cold=True)

    usual, vast = (run.seconds for run in bench.quickest(*(partial(still, bench, folder, cold=True) for folder in (small, sparse))))
    seconds = [run.seconds for run in bench.quickest(partial(prepare, small), partial(prepare, large))]
    flights = bench.in_turns(partial(flight, bench, small), partial(flight, bench, large))
    frames = [median_frame([json.loads(run.stdout)["per_frame"]["ms"] for run in runs]) for runs in flights]
    memory = [max(run.peak_private_mb for run in runs) for runs in flights]

    def growth(work: str, values: list[float], unit: str, goal: float) -> Row:
        measured = f"{values[1]:.4g} {unit} against {values[0]:.4g} {unit}"
        return Row(f"Ten times the cells: {work}", measured, values[1] / values[0], "at most", goal)

    return [
        growth("loaded frame", frames, "ms", 1.3),
        growth("memory of the flight", memory, "MB", 1.3),
        growth("preparing", seconds, "s", 11),
        Row("Cold still of a sparse 100,000² raster, over the usual", f"{vast:.2f} s against {usual:.2f} s", vast / usual, "at most", 2),
    ]
