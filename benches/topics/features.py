"""Vector features at the size of Bruneton and Neyret's Alps: a descent from 100 km to 5 m above a road."""

from __future__ import annotations

import json
import statistics
import struct
from pathlib import Path
from typing import Iterator

import numpy as np
from numpy.typing import NDArray
from osgeo import ogr, osr

from harness import Bench, Json, Row
from workload import CENTER

ogr.UseExceptions()

Points = NDArray[np.float64]

SPAN = 99_000.0
# Six-sided fields share each side with a neighbour: 190,096 areas and 570,288 curves.
FIELDS = 436
# Roads between as many junctions each way, and rivers in as many reaches: 30,246 more curves.
JUNCTIONS = 119
RIVERS, REACHES = 23, 94
FRAMES = 100
# Spent at the top and not counted, while the workers build the pyramids. Until then no tile would reach the descent.
HOVERING_FRAMES = 300

SCENE = """
[terrain]
source = "{dem}"

[[layers]]
type = "features"
source = "features.gpkg"
style = "osm"

[[layers]]
type = "relief"
method = "hillshade"
blend = "multiply"
"""


def warped(east: Points, north: Points) -> Points:
    """Shares of the span as coordinates, bent so that no line is straight."""
    x, y = np.broadcast_arrays((east - 0.5) * SPAN, (north - 0.5) * SPAN)
    bends = [60 * np.sin(y / 310 + x / 900) + 150 * np.sin(y / 2300), 60 * np.sin(x / 270 - y / 1100)]
    return np.stack([x + bends[0], y + bends[1]], axis=-1) + CENTER[:2]


def road(column: float, row: float, east: int, north: int) -> Points:
    steps = np.linspace(0, 1, 9)
    return warped((column + east * steps) / (JUNCTIONS - 1), (row + north * steps) / (JUNCTIONS - 1))


def features() -> Iterator[tuple[str, str, Points]]:
    """A tag, its value, and the vertices of a line or a ring."""
    columns, rows = (grid.reshape(-1, 1) for grid in np.mgrid[:FIELDS, :FIELDS])
    east, north = columns + rows % 2 / 2 + [0, 0.5, 1, 1, 0.5, 0, 0], rows + np.array([0, 0, 0, 1, 1, 1, 0])
    uses = np.random.default_rng(3).choice(["farmland", "meadow", "forest"], FIELDS**2, p=[0.6, 0.25, 0.15])
    yield from (("landuse", str(use), ring) for use, ring in zip(uses, warped(east / FIELDS, north / FIELDS)))
    for line in range(JUNCTIONS):
        kind = "primary" if line % 10 == 9 else "tertiary" if line % 2 else "track"
        for step in range(JUNCTIONS - 1):
            yield from (("highway", kind, points) for points in (road(step, line, 1, 0), road(line, step, 0, 1)))
    for river, reach in np.ndindex(RIVERS, REACHES):
        along = (reach + np.linspace(0, 1, 12)) / REACHES
        yield "waterway", "river", warped((river + 0.5 + 0.2 * np.sin(along * 90)) / RIVERS, along)


def write(folder: Path) -> None:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32632)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(folder / "features.gpkg"))
    layer = dataset.CreateLayer("features", crs, ogr.wkbUnknown, ["SPATIAL_INDEX=NO"])
    for tag in ("landuse", "highway", "waterway"):
        layer.CreateField(ogr.FieldDefn(tag, ogr.OFTString))
    layer.StartTransaction()
    for tag, value, points in features():
        header = struct.pack("<BII", 1, 3, 1) if tag == "landuse" else struct.pack("<BI", 1, 2)
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField(tag, value)
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(header + struct.pack("<I", len(points)) + points.tobytes()))
        layer.CreateFeature(feature)
    layer.CommitTransaction()


def descent(bench: Bench, scene: Path) -> list[Json]:
    """Down onto the main road through the middle, looking along it."""
    ends = road(JUNCTIONS // 2, JUNCTIONS // 2, 1, 0)[3:5]
    answers = json.loads(bench.run("probe", scene, "--json", *(f"--at={x},{y}" for x, y in ends)).stdout)
    here, ahead = (np.array([answer["x"], answer["y"], answer["height"]]) for answer in answers)
    forward = (ahead - here) / np.linalg.norm(ahead - here)
    eyes = (here - forward * (height - 5) / 2 + [0, 0, height] for height in np.geomspace(100_000, 5, FRAMES))
    return [{"eye": eye.tolist(), "target": (here + 15 * forward).tolist()} for eye in eyes]


def slow_times(report: Json) -> tuple[float, float]:
    """The 99th percentiles of the descent's updates and of its frames, drawn without waiting."""
    frames = {name: values[HOVERING_FRAMES:] for name, values in report["streaming_per_frame"].items()}
    if statistics.median(frames["tiles_made"]) == 0:
        raise RuntimeError("hardly a tile arrived during the descent; raise HOVERING_FRAMES")
    update, frame = (float(np.percentile(frames[name], 99, method="inverted_cdf")) for name in ("update_ms", "ms"))
    return update, frame


def measure(bench: Bench) -> list[Row]:
    folder = bench.made("features", write)
    scene, flight = folder / "scene.toml", folder / "flight.json"
    scene.write_text(SCENE.format(dem=(bench.workload() / "dem.tif").resolve()))
    cameras = descent(bench, scene)
    x, y, z = cameras[0]["eye"]
    hovering = [{**cameras[0], "eye": [x + frame % 2, y, z]} for frame in range(HOVERING_FRAMES)]
    flight.write_text(json.dumps({"cameras": hovering + cameras}))
    [runs] = bench.in_turns(lambda: bench.run("bench", scene, "--flight", flight, "--json"))
    peak_mb = max(run.peak_mb for run in runs)
    shares = sorted((slow_times(json.loads(run.stdout)) for run in runs), key=lambda times: times[0] / times[1])
    update, frame = shares[len(shares) // 2]
    work = "A descent to 5 m among 600,000 curves and 190,000 areas"
    return [
        Row(f"{work}: peak memory, GB", f"{peak_mb:.0f} MB", peak_mb / 1000, "at most", 1.5),
        Row(f"{work}: the update's share of a frame, 99th percentile", f"{update:.1f} ms of {frame:.0f} ms", update / frame, "at most", 0.25),
    ]
