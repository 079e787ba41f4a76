"""Run a workload in a process of its own, on one thread, and measure it. POSIX only."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import dataclass

from ...probability import NoSolutionError

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS"), "1"
)
# Warm runs are repeated for about this long, and a job slower than the second is run just once.
WARM_SECONDS, SLOW_SECONDS = 3.0, 30.0


@dataclass(frozen=True)
class Timing:
    """Seconds: the job's first run with nothing compiled, later runs, and a whole process."""

    profit: float
    first: float
    warm: float
    process: float
    megabytes: float


def measure(workload: str, *arguments: object) -> Timing:
    command = [sys.executable, "-m", __name__, workload, json.dumps(arguments)]
    with tempfile.TemporaryDirectory() as cache:
        seconds, megabytes, output = run([*command, "repeat"], NUMBA_CACHE_DIR=cache)
        profit, first, *later = json.loads(output.splitlines()[-1])
        if later:
            seconds, megabytes, _ = run(command, NUMBA_CACHE_DIR=cache)
    return Timing(profit, first, statistics.median(later or [first]), seconds, megabytes)


def run(command: list[str], **environment: str) -> tuple[float, float, str]:
    """Wall seconds, peak megabytes and standard output."""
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
        return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output.read()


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
