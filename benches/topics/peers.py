"""The workload beside PyVista, MapLibre and GDAL. It installs the first two, and needs Chromium and Xvfb."""

from __future__ import annotations

import json
import sys
from functools import partial
from pathlib import Path

import rivals
from harness import Bench, Row, Run, median_frame
from scenarios import flight, still
from topics.window import first_frame_seconds

RIVALS = {"maplibre": "MapLibre", "pyvista": "PyVista"}


def gdal_pyramid(bench: Bench, source: Path) -> Run:
    options = ["COMPRESS=ZSTD", "LEVEL=1", "RESAMPLING=AVERAGE", "NUM_THREADS=ALL_CPUS"]
    command = ["gdal_translate", "-q", "-of", "COG", *(word for option in options for word in ("-co", option))]
    command += ["--config", "GDAL_NUM_THREADS", "ALL_CPUS", "--config", "COG_TMP_COMPRESSION", "NONE"]
    return bench.time(*command, source, bench.folder / "cog.tif")


def measure(bench: Bench) -> list[Row]:
    workload = bench.workload()
    files = [workload / "dem.tif", workload / "map.tif"]
    *runs, cold, warm = bench.quickest(
        *(partial(rivals.run, bench, rival, "still") for rival in RIVALS),
        *(partial(still, bench, workload, cold=is_cold) for is_cold in (True, False)),
    )
    stills, window = dict(zip(RIVALS.values(), runs)), first_frame_seconds(bench)
    *times, flights = bench.in_turns(
        *(partial(rivals.frame_ms, bench, rival) for rival in RIVALS), lambda: json.loads(flight(bench, workload).stdout)
    )
    frames = dict(zip(RIVALS.values(), map(median_frame, times)))
    frame = median_frame([flown["per_frame"]["ms"] for flown in flights])
    streaming = min(flown["streaming_p95_ms"] for flown in flights)
    prepared, *parts = bench.quickest(partial(bench.run, "prepare", *files, cold=True), *(partial(gdal_pyramid, bench, file) for file in files))
    ours, theirs = prepared.seconds, sum(part.seconds for part in parts)

    quickest = min(stills, key=lambda name: stills[name].seconds)
    lightest = min(stills, key=lambda name: stills[name].peak_mb)
    their_still, their_mb = stills[quickest].seconds, stills[lightest].peak_mb

    def faster(work: str, seconds: float, goal: float) -> Row:
        return Row(f"{work}, times as fast", f"{seconds:.2f} s; {quickest} {their_still:.2f} s", their_still / seconds, "at least", goal)

    for name in RIVALS.values():
        print(f"{name}: still {stills[name].seconds:.2f} s, {stills[name].peak_mb:.0f} MB; frame {frames[name]:.0f} ms", file=sys.stderr)
    return [
        *(
            Row(f"Loaded frame, times as fast as {name}", f"{frame:.1f} ms against {their_frame:.0f} ms", their_frame / frame, "at least", 8)
            for name, their_frame in frames.items()
        ),
        Row("Streaming frame (95th percentile), over a loaded one", f"{streaming:.1f} ms", streaming / frame, "at most", 2.5),
        faster("Still from an empty cache", cold.seconds, 4),
        faster("Still from a warm cache", warm.seconds, 10),
        Row("Peak memory of the still, as a share", f"{cold.peak_mb:.0f} MB; {lightest} {their_mb:.0f} MB", cold.peak_mb / their_mb, "at most", 0.25),
        Row("Pyramids of both files, times as fast", f"{ours:.2f} s; GDAL {theirs:.2f} s", theirs / ours, "at least", 1.5),
        Row("First terrain in a window, over the quickest peer's still", f"{window:.2f} s", window / their_still, "at most", 0.1),
    ]
