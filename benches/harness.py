"""What every benchmark shares: running the program, timing it, and stating a result against its goal."""

from __future__ import annotations

import json
import os
import select
import shutil
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterator, Literal, TypeVar

Json = dict[str, Any]
T = TypeVar("T")


@dataclass(frozen=True)
class Row:
    """One line of the table: `value`, usually a ratio, against `goal` if it has one."""

    work: str
    measured: str
    value: float
    bound: Literal["at least", "at most"] | None = None
    goal: float = 0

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
            ending, peak_kb, private_kb = os.pidfd_open(process.pid), 0, 0
            # Looking more often would take a good part of a core from the program.
            while not select.select([ending], [], [], 0.05)[0]:
                tree = list(_memory_kb(process.pid))
                private = sum(own for own, _ in tree)
                private_kb, peak_kb = max(private_kb, private), max(peak_kb, private + max((mapped for _, mapped in tree), default=0))
            seconds, ended = time.perf_counter() - start, os.wait4(process.pid, 0)
            os.close(ending)
        process.returncode = os.waitstatus_to_exitcode(ended[1])
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        return Run(seconds, max(peak_kb, ended[2].ru_maxrss) / 1024, private_kb / 1024, output.read_text())

    def run(self, *arguments: object, cold: bool = False) -> Run:
        """Runs Orolens once, from an empty cache if `cold`."""
        if cold:
            self.clear_cache()
        return self.time(self.program, *arguments)

    def in_turns(self, *jobs: Callable[[], T]) -> list[list[T]]:
        """The results of each job. They take turns, so that a machine whose speed drifts treats them alike."""
        rounds = [[job() for job in jobs] for _ in range(self.repeats)]
        return [list(results) for results in zip(*rounds)]

    def quickest(self, *jobs: Callable[[], Run]) -> list[Run]:
        """The best run of each job, since other work on the machine only ever adds time."""
        return [min(runs, key=lambda run: run.seconds) for runs in self.in_turns(*jobs)]

    def frames_ms(self, scene: Path, cameras: list[Json], *settings: Json) -> list[float]:
        """The median frame under each of the `settings`. They take turns at each camera of one flight."""
        # A view that has not moved would keep its ground.
        stops = [
            {**camera, "eye": [camera["eye"][0] + turn / 100, *camera["eye"][1:]], "set": keys}
            for camera in cameras
            for turn, keys in enumerate(settings)
        ]
        [flights] = self.in_turns(lambda: self.fly([scene], stops)["per_frame"]["ms"])
        return [median_frame([times[turn :: len(settings)] for times in flights]) for turn in range(len(settings))]

    def fly(self, inputs: list[object], cameras: list[Json], *options: object) -> Json:
        """What `orolens bench` reports. A camera has `eye`, `target` and perhaps `set`."""
        flight = self.folder / "flight.json"
        flight.write_text(json.dumps({"cameras": cameras}))
        report: Json = json.loads(self.run("bench", *inputs, "--flight", flight, "--json", *options).stdout)
        return report


def median_frame(flights: list[list[float]]) -> float:
    """Of each frame's best time in several runs of one flight."""
    return statistics.median(min(times) for times in zip(*flights))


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
