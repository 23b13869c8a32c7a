"""What every benchmark shares: running the program, timing it, and stating a result against its goal."""

from __future__ import annotations

import json
import os
import shutil
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterator, Literal

Json = dict[str, Any]


@dataclass(frozen=True)
class Row:
    """One line of the table: `value`, usually a ratio, against `goal`."""

    work: str
    measured: str
    value: float
    bound: Literal["at least", "at most"]
    goal: float

    @property
    def is_met(self) -> bool:
        return self.value >= self.goal if self.bound == "at least" else self.value <= self.goal


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mb: float
    # Less the pages of mapped files, which the system can drop at will.
    peak_private_mb: float
    stdout: str


@dataclass(frozen=True)
class Bench:
    program: Path
    # Inputs are generated here once, and kept between runs.
    folder: Path
    repeats: int

    def workload(self, side: int = 5000) -> Path:
        """The folder of dem.tif (20 m cells in EPSG:32632), map.tif and flight.json."""
        import workload

        return self.made(f"workload-{side}", lambda folder: workload.write(folder, side))

    def made(self, name: str, write: Callable[[Path], object]) -> Path:
        """A folder that `write` fills the first time it is asked for."""
        folder = self.folder / name
        if not (folder / ".complete").exists():
            folder.mkdir(parents=True, exist_ok=True)
            write(folder)
            (folder / ".complete").touch()
        return folder

    def clear_cache(self) -> None:
        shutil.rmtree(self.folder / "cache", ignore_errors=True)

    def environment(self) -> dict[str, str]:
        return {**os.environ, "OROLENS_CACHE": str(self.folder / "cache")}

    def time(self, *command: object) -> Run:
        """Runs any program once."""
        output = self.folder / "stdout.txt"
        with output.open("w") as stdout:
            start = time.perf_counter()
            process = subprocess.Popen([str(part) for part in command], env=self.environment(), stdout=stdout)
            peak_kb = private_kb = 0
            while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
                tree = list(_memory_kb(process.pid))
                private = sum(own for own, _ in tree)
                private_kb, peak_kb = max(private_kb, private), max(peak_kb, private + max((mapped for _, mapped in tree), default=0))
                time.sleep(0.004 if len(tree) <= 1 else 0.05)
            seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(ended[1])
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        return Run(seconds, max(peak_kb, ended[2].ru_maxrss) / 1024, private_kb / 1024, output.read_text())

    def run(self, *arguments: object, cold: bool = False) -> Run:
        """Runs Orolens once, from an empty cache if `cold`."""
        if cold:
            self.clear_cache()
        return self.time(self.program, *arguments)

    def median(self, run: Callable[[], Run]) -> Run:
        runs = [run() for _ in range(self.repeats)]
        middle = statistics.median_low(run.seconds for run in runs)
        return next(run for run in runs if run.seconds == middle)

    def fly(self, inputs: list[object], cameras: list[Json], *options: object) -> Json:
        """What `orolens bench` reports. A camera has `eye`, `target` and perhaps `set`."""
        flight = self.folder / "flight.json"
        flight.write_text(json.dumps({"cameras": cameras}))
        report: Json = json.loads(self.run("bench", *inputs, "--flight", flight, "--json", *options).stdout)
        return report


def _memory_kb(pid: int) -> Iterator[tuple[int, int]]:
    """The private and the mapped memory of a process and of each of its descendants."""
    try:
        status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
        children = [child for file in Path(f"/proc/{pid}/task").glob("*/children") for child in file.read_text().split()]
    except OSError:
        return
    anonymous, shared, mapped = (int(status.get(key, "0").split()[0]) for key in ("RssAnon", "RssShmem", "RssFile"))
    yield anonymous + shared, mapped
    for child in children:
        yield from _memory_kb(int(child))
