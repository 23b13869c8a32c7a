"""MapLibre GL JS in Chromium, after both files are cut into the Web Mercator tiles that it needs."""

import json
import math
import os
import shutil
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from subprocess import run

import numpy as np
import rasterio
from PIL import Image
from rasterio.vrt import WarpedVRT
from rasterio.warp import Resampling, transform, transform_bounds

SIDE = 512
EQUATOR = math.tau * 6_378_137


def terrarium(heights: Image.Image) -> Image.Image:
    """To the nearest eighth of a metre, which compresses well."""
    eighths = np.round(np.asarray(heights) * 8).astype(np.int32) + 32768 * 8
    return Image.fromarray(np.dstack([eighths // 2048, eighths // 8, eighths * 32]).astype(np.uint8))


def write_tiles(file: Path, site: Path) -> dict[str, object]:
    """Gives the keys of a MapLibre source."""
    with rasterio.open(file) as raster:
        is_heights, cell = raster.count == 1, raster.res[0]
        degrees, metres = (transform_bounds(raster.crs, code, *raster.bounds) for code in ("EPSG:4326", "EPSG:3857"))
    finest = round(math.log2(EQUATOR * math.cos(math.radians(degrees[1] + degrees[3]) / 2) / (SIDE * cell)))
    opened = threading.local()

    def tile(zoom: int, x: int, y: int, pool: ThreadPoolExecutor | None) -> Image.Image:
        """Writes the tile and all below it, and gives it at half size."""
        width = EQUATOR / 2**zoom
        west, north = x * width - EQUATOR / 2, EQUATOR / 2 - y * width
        image = Image.new("F" if is_heights else "RGBA", (SIDE, SIDE))
        if west > metres[2] or west + width < metres[0] or north < metres[1] or north - width > metres[3]:
            return image.reduce(2)
        if zoom == finest:
            opened.raster = getattr(opened, "raster", None) or rasterio.open(file)
            grid = {"transform": rasterio.transform.from_origin(west, north, width / SIDE, width / SIDE), "width": SIDE, "height": SIDE}
            with WarpedVRT(opened.raster, crs="EPSG:3857", resampling=Resampling.bilinear, add_alpha=not is_heights, XSCALE=1, YSCALE=1, **grid) as warped:
                image = Image.fromarray(np.moveaxis(warped.read(), 0, 2).squeeze())
        else:
            corners, is_shared = [(0, 0), (1, 0), (0, 1), (1, 1)], pool and zoom == finest - 2
            child = lambda corner: tile(zoom + 1, 2 * x + corner[0], 2 * y + corner[1], None if is_shared else pool)
            for (right, down), quarter in zip(corners, pool.map(child, corners) if is_shared else map(child, corners)):
                image.paste(quarter, (right * SIDE // 2, down * SIDE // 2))
        (terrarium(image) if is_heights else image).save(site / f"{file.stem}-{zoom}-{x}-{y}.png", compress_level=1)
        return image.reduce(2)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        tile(0, 0, 0, pool)
    return {"bounds": degrees, "maxzoom": finest, "tileSize": SIDE}


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def main(job: str, folder: Path, site: Path) -> None:
    flight, modules = json.loads((folder / "flight.json").read_text()), Path(sys.prefix) / "node_modules"
    stops = [flight["cameras"][flight["still"]]] if job == "still" else flight["cameras"][2::3]

    def in_degrees(x: float, y: float, z: float) -> list[float]:
        [longitude], [latitude] = transform(flight["crs"], "EPSG:4326", [x], [y])
        return [longitude, latitude, z]

    (site / "lib").symlink_to(modules / "maplibre-gl/dist")
    shutil.copy(Path(__file__).with_name("maplibre.html"), site / "index.html")
    task = {name: write_tiles(folder / f"{name}.tif", site) for name in ("dem", "map")}
    stops = [[in_degrees(*stop["eye"]), in_degrees(*stop["target"])] for stop in stops]
    (site / "task.json").write_text(json.dumps({**task, "stops": stops, "fov": flight["fov_y_deg"]}))
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        size = ["1920", "1080"] if job == "still" else ["1280", "720"]
        driver = [Path(__file__).with_name("browser.cjs"), f"http://127.0.0.1:{server.server_port}/", *size]
        run(["node", *driver, shutil.which("chromium"), folder / f"maplibre-{job}.png"], env={**os.environ, "NODE_PATH": str(modules)}, check=True)


with tempfile.TemporaryDirectory() as scratch:
    main(sys.argv[1], Path(sys.argv[2]), Path(scratch))
