"""Overlays as large as Schneider and Klein's largest, and ten times that."""

from __future__ import annotations

import json
import struct
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import ogr, osr

import workload
from harness import Bench, Json, Row

ogr.UseExceptions()

# A soil map: parcels with winding borders, 320 vertices each.
PARCEL = 640.0
VERTICES_PER_SIDE = 80
CLASSES = 8
FILLS = 'fill = { field = "soil" }\nopacity = 0.6'
LINES = 'stroke = "#402010"\nwidth = "1px"'


def warped(east: NDArray[np.float64], north: NDArray[np.float64]) -> NDArray[np.float64]:
    """Bends the plane at every scale from a parcel down to a vertex. Neighbours keep their common border."""
    place = (east + 1j * north).astype(np.complex64)
    for octave, wavelength in enumerate([1300, 420, 140, 45, 16]):
        shift = workload.noise(place, wavelength, 1 + octave) + 1j * workload.noise(place, wavelength, 7 + octave)
        place = (place + 0.11 * wavelength * shift).astype(np.complex64)
    return np.stack([place.real, place.imag], axis=-1) + workload.CENTER[:2]


def write_parcels(folder: Path, across: int) -> None:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32632)
    file = ogr.GetDriverByName("FlatGeobuf").CreateDataSource(str(folder / "parcels.fgb"))
    layer = file.CreateLayer("parcels", crs, ogr.wkbPolygon, ["SPATIAL_INDEX=NO"])
    layer.CreateField(ogr.FieldDefn("soil", ogr.OFTString))
    fine = (np.arange(across * VERTICES_PER_SIDE + 1) / VERTICES_PER_SIDE - across / 2) * PARCEL
    along, fixed = np.meshgrid(fine, fine[::VERTICES_PER_SIDE])
    eastwards, northwards = warped(along, fixed), warped(fixed, along)
    soils = np.random.default_rng(6).integers(CLASSES, size=(across, across))
    for row, column in np.ndindex(across, across):
        east, north = (slice(at * VERTICES_PER_SIDE, (at + 1) * VERTICES_PER_SIDE + 1) for at in (column, row))
        sides = [eastwards[row, east], northwards[column + 1, north]]
        sides += [eastwards[row + 1, east][::-1], northwards[column, north][::-1]]
        ring = np.concatenate([side[:-1] for side in sides] + [sides[0][:1]])
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(struct.pack("<BIII", 1, 3, 1, len(ring)) + ring.tobytes()))
        feature.SetField("soil", f"soil {soils[row, column]}")
        layer.CreateFeature(feature)


def write_scene(bench: Bench, overlays: dict[str, tuple[Path, str]]) -> Path:
    """With a hidden layer for each name, of its parcels and with its keys."""
    terrain = bench.workload()
    text = f"[terrain]\nsource = '{terrain / 'dem.tif'}'\n"
    text += f"[[layers]]\ntype = 'image'\nsource = '{terrain / 'map.tif'}'\n"
    text += "[[layers]]\ntype = 'relief'\nmethod = 'hillshade'\nblend = 'multiply'\n"
    for name, (parcels, keys) in overlays.items():
        text += f"[[layers]]\nname = '{name}'\ntype = 'overlay'\nvisible = false\nsource = '{parcels / 'parcels.fgb'}'\n{keys}\n"
    scene = bench.folder / "overlays.toml"
    scene.write_text(text)
    return scene


def showing(name: str) -> Json:
    return {f"layers.{name}.visible": True}


def close_cameras() -> list[Json]:
    ground = float(workload.height(0, 0)[0])
    eyes = [[1200 * np.cos(turn), 1200 * np.sin(turn), ground + 1500] for turn in np.linspace(0, 1, 12)]
    target = (workload.CENTER + [0, 0, ground]).tolist()
    return [{"eye": (workload.CENTER + eye).tolist(), "target": target} for eye in eyes]


def measure(bench: Bench) -> list[Row]:
    small = bench.made("parcels-45", lambda folder: write_parcels(folder, 45))
    large = bench.made("parcels-143", lambda folder: write_parcels(folder, 143))
    descent = json.loads((bench.workload() / "flight.json").read_text())["cameras"][::3]
    scene = write_scene(bench, {"filled": (small, FILLS), "outlined": (small, LINES)})
    bare, *frames = bench.frames_ms(scene, descent, {}, showing("filled"), showing("outlined"))
    rows = [
        Row(f"650,000 vertices {name}, over the bare terrain's frame", f"{drawn:.1f} ms, {bare:.1f} ms", drawn / bare, "at most", 2)
        for name, drawn in zip(["filled", "outlined"], frames)
    ]
    scene = write_scene(bench, {"few": (small, FILLS), "many": (large, FILLS)})
    few, many = bench.frames_ms(scene, close_cameras(), showing("few"), showing("many"))
    work = "A close view of 6,500,000 vertices, over one of 650,000"
    return [*rows, Row(work, f"{many:.1f} ms, {few:.1f} ms", many / few, "at most", 1.2)]
