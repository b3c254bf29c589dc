"""Timing two pieces of work in turn, and the memory of a command."""

import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

Work = Callable[[], object]


@dataclass(frozen=True)
class Ratio:
    work: str
    ours: float
    peer: float
    at_most: float = 0
    at_least_faster: float = 0
    unit: str = "s"

    def __str__(self) -> str:
        if self.at_least_faster:
            ratio = self.peer / self.ours
            verdict = f"{ratio:,.0f}× faster", f"{self.at_least_faster:g}× faster"
            holds = ratio >= self.at_least_faster
        else:
            ratio = self.ours / self.peer
            verdict, holds = (f"{ratio:.2f}×", f"at most {self.at_most:g}×"), ratio <= self.at_most
        sides = (f"{value:.3g} {self.unit}" for value in (self.ours, self.peer))
        return f"| {' | '.join([self.work, *sides, *verdict, 'yes' if holds else 'NO'])} |"


def side_by_side(ours: Work, peer: Work, rounds: int = 3) -> tuple[float, float]:
    """The best time of each. They take turns, so that a busy machine slows both."""
    times = [(seconds(ours), seconds(peer)) for _ in range(rounds)]
    return min(each[0] for each in times), min(each[1] for each in times)


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def command(*words: str | Path, status: int = 0) -> Work:
    def run() -> None:
        done = subprocess.run(words, capture_output=True, check=False)
        if done.returncode != status:
            raise SystemExit(f"{words} ended with status {done.returncode}: {done.stderr!r}")

    return run


def peak_memory(*words: str | Path) -> float:
    """The most resident memory seen, in GB, looking every two milliseconds."""
    peak = 0
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        watched = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [watched, *watched.children()]  # Windows starts Python through a launcher
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.002)
    return peak / 1e9
