"""The two jobs that are compared with other renderers, and between sizes."""

from __future__ import annotations

import json
from pathlib import Path

from harness import Bench, Run


def still(bench: Bench, workload: Path, cold: bool) -> Run:
    """From the two GeoTIFFs to a PNG of 1920 x 1080."""
    route = json.loads((workload / "flight.json").read_text())
    camera = [f"--{key}={','.join(map(str, point))}" for key, point in route["cameras"][route["still"]].items()]
    files = [workload / "dem.tif", workload / "map.tif"]
    return bench.run("render", *files, *camera, "--samples", 1, "-o", workload / "orolens-still.png", cold=cold)


def flight(bench: Bench, workload: Path) -> Run:
    return bench.run("bench", workload / "dem.tif", workload / "map.tif", "--flight", workload / "flight.json", "--json")
