"""Run a workload in a process of its own, on one thread, and measure it. POSIX only."""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeVar

from ...probability import NoSolutionError

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS"), "1"
)
# Warm runs are repeated for about this long, and a job slower than the second is run just once.
WARM_SECONDS, SLOW_SECONDS = 2.0, 20.0

Result = TypeVar("Result")


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


class Timing(NamedTuple):
    """Seconds for the job once it is warm, and for a whole process that does it once."""

    profit: float
    warm: float
    process: float
    megabytes: float


def measure(workload: str, *arguments: object, whole: bool = True) -> Timing:
    """Without ``whole``, the process is the one in which the job was repeated."""
    process = run([*command_for(workload, *arguments), "repeat"])
    profit, first, *later = json.loads(process.output.splitlines()[-1])
    if later and whole:
        process = run(command_for(workload, *arguments))
    return Timing(profit, statistics.median(later or [first]), process.seconds, process.megabytes)


def command_for(workload: str, *arguments: object) -> list[str]:
    return [sys.executable, "-m", __name__, workload, json.dumps(arguments)]


def in_rounds(jobs: Mapping[str, Callable[[], Result]], rounds: int) -> dict[str, list[Result]]:
    """Each round does every job, in turn forward and backward, so that all meet the same noise."""
    results: dict[str, list[Result]] = {name: [] for name in jobs}
    for number in range(rounds):
        for name in list(jobs)[:: -1 if number % 2 else 1]:
            results[name].append(jobs[name]())
    return results


def median_and_range(values: Iterable[float]) -> str:
    values = sorted(values)
    median = statistics.median(values)
    digits = max(0, 2 - math.floor(math.log10(median)))
    return "{:,.{d}f} ({:,.{d}f} to {:,.{d}f})".format(median, values[0], values[-1], d=digits)


def paired_ratio(above: Iterable[float], below: Iterable[float]) -> str:
    return median_and_range(a / b for a, b in zip(above, below, strict=True))


def first_run(command: list[str]) -> Run:
    """With no compiled kernel on disk, as after an install."""
    with tempfile.TemporaryDirectory() as cache:
        return run(command, NUMBA_CACHE_DIR=cache)


def run(command: list[str], **environment: str) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        child = subprocess.Popen(
            command, stdout=output, stderr=errors, env=os.environ | ONE_THREAD | environment
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - began, status
        output.seek(0)
        errors.seek(0)
        if status:
            raise NoSolutionError(f"{' '.join(command[2:])} failed:\n{errors.read()[-2000:]}")
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return Run(seconds, megabytes, output.read())


def _child(workload: str, arguments: str, repeat: str = "") -> None:
    from . import workloads

    warnings.simplefilter("ignore")
    job = getattr(workloads, workload)(*json.loads(arguments))
    times: list[float] = []
    while not times or (repeat and times[0] < SLOW_SECONDS and sum(times[1:]) < WARM_SECONDS):
        began = time.perf_counter()
        profit = job()
        times.append(time.perf_counter() - began)
    print("\n" + json.dumps([profit, *times]))


if __name__ == "__main__":
    _child(*sys.argv[1:])
