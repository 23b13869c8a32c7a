"""PyVista at its quickest: one mesh of every fourth cell, under the whole map with mipmaps."""

import json
import os
import sys
import time
from pathlib import Path

os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = "vtkEGLRenderWindow"

import numpy as np
import pyvista
import rasterio

STRIDE = 4


def terrain(folder: Path) -> tuple[pyvista.PolyData, np.ndarray]:
    """The mesh, and the place of its origin."""
    with rasterio.open(folder / "dem.tif", num_threads="all_cpus") as dem:
        heights, step, bounds = dem.read(1)[::-STRIDE, ::STRIDE], dem.res[0] * STRIDE, dem.bounds
    rows, columns = heights.shape
    north, east = np.mgrid[:rows, :columns].astype(np.float32) * step
    points = np.dstack([east, north, heights]).reshape(-1, 3)
    first = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    mesh = pyvista.PolyData.from_regular_faces(points, first + [0, 1, columns + 1, columns])
    slopes = np.gradient(heights, step)
    normals = np.dstack([-slopes[1], -slopes[0], np.ones_like(heights)]).reshape(-1, 3)
    mesh.point_data.active_normals = normals / np.sqrt(np.square(normals).sum(axis=1, keepdims=True))
    mesh.active_texture_coordinates = points[:, :2] / np.float32(columns * step)
    return mesh, np.array([bounds.left, bounds.bottom, 0])


def texture(folder: Path) -> pyvista.Texture:
    with rasterio.open(folder / "map.tif", num_threads="all_cpus") as image:
        pixels = np.empty((image.height, image.width, 3), np.uint8)
        image.read(out=np.moveaxis(pixels, 2, 0))
    return pyvista.Texture(pixels, interpolate=True, mipmap=True)


def main(job: str, folder: Path) -> None:
    flight, (mesh, origin) = json.loads((folder / "flight.json").read_text()), terrain(folder)
    pyvista.global_theme.multi_samples = 0
    plotter = pyvista.Plotter(off_screen=True, lighting="none", window_size=[1920, 1080] if job == "still" else [1280, 720])
    plotter.disable_anti_aliasing()
    plotter.add_light(pyvista.Light(position=(-0.5, 0.5, 0.707), light_type="scene light"))
    plotter.add_mesh(mesh, texture=texture(folder), color="white", ambient=0.3, diffuse=0.85, interpolation="gouraud")
    plotter.camera.view_angle = flight["fov_y_deg"]

    def go_to(stop: dict[str, list[float]]) -> None:
        plotter.camera_position = [stop["eye"] - origin, stop["target"] - origin, (0, 0, 1)]
        plotter.renderer.ResetCameraClippingRange()

    def frame_ms(stop: dict[str, list[float]]) -> float:
        go_to(stop)
        start = time.perf_counter()
        plotter.render()
        plotter.ren_win.WaitForCompletion()
        return (time.perf_counter() - start) * 1000

    go_to(flight["cameras"][flight["still"]])
    plotter.screenshot(folder / f"pyvista-{job}.png", return_img=False)
    if job == "flight":
        print(json.dumps([frame_ms(stop) for stop in flight["cameras"][2::3]]))


main(sys.argv[1], Path(sys.argv[2]))
