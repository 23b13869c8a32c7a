"""The workload beside PyVista, MapLibre and GDAL. It installs the first two, and needs Chromium and Xvfb."""

from __future__ import annotations

import json
import statistics
import sys

import rivals
from harness import Bench, Row
from scenarios import flight, still
from topics.window import first_frame_seconds

RIVALS = {"maplibre": "MapLibre", "pyvista": "PyVista"}


def gdal_pyramids_seconds(bench: Bench) -> float:
    options = ["COMPRESS=ZSTD", "LEVEL=1", "RESAMPLING=AVERAGE", "NUM_THREADS=ALL_CPUS"]
    command = ["gdal_translate", "-q", "-of", "COG", *(word for option in options for word in ("-co", option))]
    command += ["--config", "GDAL_NUM_THREADS", "ALL_CPUS", "--config", "COG_TMP_COMPRESSION", "NONE"]
    sources = [bench.workload() / name for name in ("dem.tif", "map.tif")]
    return sum(bench.median(lambda: bench.time(*command, source, bench.folder / "cog.tif")).seconds for source in sources)


def measure(bench: Bench) -> list[Row]:
    workload = bench.workload()
    stills = {name: bench.median(lambda: rivals.run(bench, rival, "still")) for rival, name in RIVALS.items()}
    cold = bench.median(lambda: still(bench, workload, cold=True))
    warm = bench.median(lambda: still(bench, workload, cold=False))
    frames = {name: statistics.median(rivals.frame_ms(bench, rival)) for rival, name in RIVALS.items()}
    quickest = min(stills, key=lambda name: stills[name].seconds)
    lightest = min(stills, key=lambda name: stills[name].peak_mb)
    smoothest = min(frames, key=frames.__getitem__)
    their_still, their_mb, their_frame = stills[quickest].seconds, stills[lightest].peak_mb, frames[smoothest]

    flown = json.loads(flight(bench, workload).stdout)
    frame, streaming = flown["median_ms"], flown["streaming_p95_ms"]
    ours = bench.median(lambda: bench.run("prepare", workload / "dem.tif", workload / "map.tif", cold=True)).seconds
    theirs, window = gdal_pyramids_seconds(bench), first_frame_seconds(bench)

    def faster(work: str, seconds: float, goal: float) -> Row:
        return Row(f"{work}, times as fast", f"{seconds:.2f} s; {quickest} {their_still:.2f} s", their_still / seconds, "at least", goal)

    for name in RIVALS.values():
        print(f"{name}: still {stills[name].seconds:.2f} s, {stills[name].peak_mb:.0f} MB; frame {frames[name]:.0f} ms", file=sys.stderr)
    return [
        Row("Loaded frame, times as fast", f"{frame:.1f} ms; {smoothest} {their_frame:.0f} ms", their_frame / frame, "at least", 8),
        Row("Streaming frame (95th percentile), over a loaded one", f"{streaming:.1f} ms", streaming / frame, "at most", 2.5),
        faster("Still from an empty cache", cold.seconds, 4),
        faster("Still from a warm cache", warm.seconds, 10),
        Row("Peak memory of the still, as a share", f"{cold.peak_mb:.0f} MB; {lightest} {their_mb:.0f} MB", cold.peak_mb / their_mb, "at most", 0.25),
        Row("Pyramids of both files, times as fast", f"{ours:.2f} s; GDAL {theirs:.2f} s", theirs / ours, "at least", 1.5),
        Row("First terrain in a window, over the quickest peer's still", f"{window:.2f} s", window / their_still, "at most", 0.1),
    ]
