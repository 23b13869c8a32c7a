"""The seeded workload: a ridged range with 20 m cells, an unshaded map of it, and a descent of 60 cameras."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray
from osgeo import gdal

gdal.UseExceptions()

Floats = NDArray[np.float32]
Point = NDArray[np.float64]

CELL = 20.0
CENTER = np.array([500_000.0, 5_150_000.0, 0.0])
# The camera of the still. The map has a red ring around its target.
STILL = 20
BLOCK = 256
TINTS = {
    400: (176, 206, 140), 700: (140, 186, 112), 1300: (98, 152, 92), 1900: (186, 184, 124),
    2400: (176, 156, 136), 2900: (226, 226, 230), 3500: (255, 255, 255),
}
GRADIENTS = np.exp(1j * np.random.default_rng(19).uniform(0, math.tau, (256, 256))).astype(np.complex64)


def noise(place: NDArray[np.complex64], wavelength: float, turn: float) -> Floats:
    """Gradient noise. Places and gradients are complex, so that turning is a product."""
    at = place * np.complex64(np.exp(1j * turn) / wavelength) + np.complex64((17.3 + 5.7j) * turn)
    west, south = np.floor(at.real), np.floor(at.imag)
    column, row, within = west.astype(int), south.astype(int), at - west - np.complex64(1j) * south
    total = np.zeros(at.shape, np.float32)
    eased = [part * part * (3 - 2 * part) for part in (within.real, within.imag)]
    for east, across in enumerate((1 - eased[0], eased[0])):
        for north, up in enumerate((1 - eased[1], eased[1])):
            gradient = GRADIENTS[(row + north) % 256, (column + east) % 256]
            total += across * up * (gradient.real * (within.real - east) + gradient.imag * (within.imag - north))
    return 1.5 * total


def height(east: ArrayLike, north: ArrayLike) -> Floats:
    """In metres, at offsets from the centre."""
    place = np.atleast_1d(np.add(east, np.multiply(1j, north))).astype(np.complex64)
    place += noise(place, 7000, 2.1) * np.complex64(900 - 630j)
    upland = np.tanh(3.6 * abs(noise(place, 24000, 0.5)))
    total, share = 400 + 750 * upland, 0.03 + 0.97 * upland
    for octave, metres in enumerate([1400, 640, 290, 130, 56, 22, 8]):
        crest = np.square(1 - abs(noise(place, 7500 / 2.1**octave, 1 + 0.83 * octave)))
        total += metres * crest * share
        share *= np.minimum(0.62 + 0.6 * crest, 1)
    return total


def descent(span: float) -> Iterator[tuple[Point, Point]]:
    """Eyes and targets, from an overview to 300 m above the highest summit near the centre."""

    def heading(progress: float) -> Point:
        turn, dip = np.radians([50 * progress, 15 + 30 * (1 - progress) ** 1.5])
        return np.array([np.sin(turn) * np.cos(dip), np.cos(turn) * np.cos(dip), -np.sin(dip)])

    east, north = (grid.ravel() for grid in np.meshgrid(*[np.linspace(-0.06 * span, 0.06 * span, 200)] * 2))
    heights = height(east, north)
    top = heights.argmax()
    reaches = np.geomspace(1.55 * span, 3000, 60)
    aims = np.array([0, -0.08 * span, 1500]), np.array([east[top], north[top], heights[top] + 300]) + 3000 * heading(1)
    for progress, reach in zip(np.linspace(0, 1, 60), reaches):
        remaining, forward = (reach - reaches[-1]) / (reaches[0] - reaches[-1]), heading(progress)
        eye = remaining * aims[0] + (1 - remaining) * aims[1] - reach * forward
        sight = eye + np.outer(np.arange(5, -eye[2] / forward[2], 5), forward)
        yield eye, sight[(sight[:, 2] <= height(sight[:, 0], sight[:, 1])).argmax()]


@dataclass(frozen=True)
class Sheet:
    """A square raster over the whole workload."""

    side: int
    span: float

    def create(self, path: Path, bands: int, kind: int, predictor: int) -> gdal.Dataset:
        options = ["TILED=YES", "COMPRESS=DEFLATE", f"PREDICTOR={predictor}", "BIGTIFF=IF_SAFER", "NUM_THREADS=ALL_CPUS"]
        dataset = gdal.GetDriverByName("GTiff").Create(str(path), self.side, self.side, bands, kind, options)
        cell = self.span / self.side
        dataset.SetGeoTransform([CENTER[0] - self.span / 2, cell, 0, CENTER[1] + self.span / 2, 0, -cell])
        dataset.SetProjection("EPSG:32632")
        return dataset

    def blocks(self) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """The columns of each block as a row vector, and its rows as a column vector."""
        runs = np.split(np.arange(self.side), range(BLOCK, self.side, BLOCK))
        return ((columns[None, :], rows[:, None]) for rows in runs for columns in runs)

    def offset(self, index: NDArray[np.intp]) -> Point:
        """Metres east of the centre for a column, and south of it for a row."""
        return ((index + 0.5) / self.side - 0.5) * self.span


def paint(sheet: Sheet, dem: gdal.Dataset, columns: NDArray[np.intp], rows: NDArray[np.intp], ring: Point) -> NDArray[np.uint8]:
    """Tints, 100 m contours, a kilometre grid and the ring, for one block."""
    # One more row and column, or one fewer at the far edges, shows where contours cross.
    scale, corner = dem.RasterXSize / sheet.side, np.array([columns.min(), rows.min()])
    size = np.minimum([columns.size + 1, rows.size + 1], sheet.side - corner)
    window = [*(corner * scale), *np.minimum(size * scale, dem.RasterXSize - corner * scale - 1e-6)]
    heights = dem.GetRasterBand(1).ReadAsArray(*window, *size.tolist(), resample_alg=gdal.GRIORA_Bilinear)
    heights = np.pad(heights, [(0, rows.size + 1 - size[1]), (0, columns.size + 1 - size[0])], mode="edge")
    colors = np.dstack([np.interp(heights[:-1, :-1], list(TINTS), channel) for channel in zip(*TINTS.values())])
    band = heights // 100
    colors[(np.diff(band, axis=0)[:, :-1] != 0) | (np.diff(band, axis=1)[:-1] != 0)] = (150, 104, 60)
    cell = sheet.span / sheet.side
    for metres, cells, color in [(1000, 1, (30, 70, 170)), (10_000, 5, (20, 20, 20))]:
        colors[np.minimum(columns * cell % metres, rows * cell % metres) < cells * cell] = color
    colors[abs(np.hypot(sheet.offset(columns) - ring[0], sheet.offset(rows) + ring[1]) - 1500) < 70] = (220, 20, 30)
    return np.moveaxis(colors, 2, 0).astype(np.uint8)


def write(folder: Path, side: int) -> None:
    ground, image = Sheet(side, side * CELL), Sheet(round(side * 8192 / 5000), side * CELL)
    cameras = list(descent(ground.span))
    dem = ground.create(folder / "dem.tif", 1, gdal.GDT_Float32, 3)
    for columns, rows in ground.blocks():
        dem.WriteArray(height(ground.offset(columns), -ground.offset(rows)), int(columns.min()), int(rows.min()))
    drawn = image.create(folder / "map.tif", 3, gdal.GDT_Byte, 2)
    for columns, rows in image.blocks():
        drawn.WriteArray(paint(image, dem, columns, rows, cameras[STILL][1]), int(columns.min()), int(rows.min()))
    stops = [{"eye": (CENTER + eye).round(2).tolist(), "target": (CENTER + target).round(2).tolist()} for eye, target in cameras]
    (folder / "flight.json").write_text(json.dumps({"crs": "EPSG:32632", "fov_y_deg": 45, "still": STILL, "cameras": stops}))
