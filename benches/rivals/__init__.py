"""Other renderers on the same workload. Each is a program that takes `still` or `flight` and the workload's folder."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path

from harness import Bench, Run

HERE = Path(__file__).resolve().parent


def install(folder: Path) -> None:
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([folder / "bin/pip", "install", "--quiet", "pyvista", "rasterio", "pillow"], check=True)
    subprocess.run(["npm", "install", "--silent", "--prefix", folder, "maplibre-gl", "playwright-core"], check=True)


def run(bench: Bench, rival: str, job: str) -> Run:
    home = bench.made("rivals", install)
    # The browser needs a display to reach the same OpenGL driver as the others.
    display = ["xvfb-run", "-a", "-s", "-screen 0 1920x1200x24"] if rival == "maplibre" else []
    return bench.time(*display, home / "bin/python", HERE / f"with_{rival}.py", job, bench.workload())


def frame_ms(bench: Bench, rival: str) -> list[float]:
    times: list[float] = json.loads(run(bench, rival, "flight").stdout)
    return times
