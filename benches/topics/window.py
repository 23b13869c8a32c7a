"""How soon a window shows terrain, and what it costs while nothing happens. It needs Xvfb."""

from __future__ import annotations

import json
import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from harness import Bench, Row

SIZE = "1280x720"
IDLE_SECONDS = 6.0
PATIENCE_SECONDS = 300.0


@contextmanager
def _running(command: list[str], environment: dict[str, str]) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def _display() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", f"{SIZE}x24"]
    with _running(command, dict(os.environ)) as server:
        assert server.stdout
        yield f":{server.stdout.readline().strip()}"


@contextmanager
def _viewer(bench: Bench, display: str) -> Iterator[tuple[int, Path, float]]:
    """The workload from an empty cache: the process, its statistics, and the seconds until its first terrain."""
    workload, stats = bench.workload(), bench.folder / "window.json"
    stats.unlink(missing_ok=True)
    bench.clear_cache()
    command = [bench.program, workload / "dem.tif", workload / "map.tif", "--size", SIZE, "--stats", stats]
    environment = {**bench.environment(), "DISPLAY": display, "WAYLAND_DISPLAY": ""}
    start = time.perf_counter()
    with _running([str(part) for part in command], environment) as viewer:
        # The file appears once a frame with terrain in it is on the screen.
        while not stats.exists():
            if viewer.poll() is not None or time.perf_counter() > start + PATIENCE_SECONDS:
                raise RuntimeError("the viewer showed no terrain")
            time.sleep(0.002)
        yield viewer.pid, stats, time.perf_counter() - start


def first_frame_seconds(bench: Bench) -> float:
    """From starting the program, cold, to a window with terrain in it. The best of the runs."""
    times = []
    with _display() as display:
        for _ in range(bench.repeats):
            with _viewer(bench, display) as (_, _, seconds):
                times.append(seconds)
    return min(times)


def _processor_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def measure(bench: Bench) -> list[Row]:
    with _display() as display, _viewer(bench, display) as (pid, stats, _):
        deadline = time.perf_counter() + PATIENCE_SECONDS
        while not json.loads(stats.read_text())["at_rest"]:
            if time.perf_counter() > deadline:
                raise RuntimeError("the viewer did not come to rest")
            time.sleep(0.05)
        before = _processor_seconds(pid)
        time.sleep(IDLE_SECONDS)
        used = _processor_seconds(pid) - before
    measured = f"{used * 1000:.0f} ms in {IDLE_SECONDS:g} s"
    return [Row("An idle window, % of one core", measured, 100 * used / IDLE_SECONDS, "at most", 0.5)]
