"""Runs in awkward places: no cache, a closed pipe, a time limit, Ctrl-C and an older NumPy."""

import json
import os
import shlex
import subprocess
import sys
import threading
from pathlib import Path

import highspy
import numpy as np
import pytest

from selfcommit.models import SolverOptions, solve
from selfcommit.models.milp import Ramps, SellLimit
from selfcommit.probability import scenario_prices
from selfcommit.validation import crosscheck
from tests.support import DATA, plain_unit


def test_kernels_compile_where_no_cache_can_be_written():
    script = (
        "import numpy as np, numba.core.caching as caching\n"
        "caching.CacheImpl._locator_classes = []\n"
        "from selfcommit.models.dp.compiling import Kernel; Kernel.allowance = 0\n"
        "from selfcommit.models.dp.grid_kernels import window_maxima\n"
        "print(window_maxima(np.array([[1.0], [3], [2]]), np.array([[0, 3]])))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "[[3.]]\n", result.stderr


def test_results_are_saved_though_nobody_reads_the_terminal(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = [DATA / "fleet.csv", "--prices", DATA / "prices.csv", "--no-ramps"]
    command = [sys.executable, "-m", "selfcommit", "solve", *arguments, "--out", tmp_path]
    subprocess.run(command, stdout=writer, stderr=writer)
    os.close(writer)
    assert (tmp_path / "report.html").exists()


SOLVE = ["solve", DATA / "fleet.csv", "--prices", DATA / "prices.csv", "--no-ramps"]
needs_a_full_disk = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def run_redirected(arguments, redirection):
    command = shlex.join(map(str, [sys.executable, "-m", "selfcommit", *arguments]))
    return subprocess.run(f"{command} {redirection}", shell=True, capture_output=True, text=True)


@needs_a_full_disk
@pytest.mark.parametrize("arguments", [["--help"], SOLVE, [*SOLVE, "--json"]])
def test_a_full_stdout_is_an_error(arguments):
    result = run_redirected(arguments, ">/dev/full")
    assert result.returncode == 2
    assert result.stderr.splitlines()[-1].startswith("error: cannot write to stdout: No space")


@needs_a_full_disk
@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_results_come_though_stderr_is_full_or_closed(redirection):
    result = run_redirected([*SOLVE, "--json"], redirection)
    assert (result.returncode, json.loads(result.stdout)["engine"]) == (0, "dp")


@pytest.mark.parametrize("run", [crosscheck, lambda *a, **k: solve(*a, engine="milp", **k)])
def test_all_runs_of_highs_share_one_time_limit(fleet, prices_a, monkeypatch, run):
    allowed, start = [], highspy.Highs.startSolve

    def pretend_to_take_a_second(highs):
        is_lp = highspy.HighsVarType.kInteger not in highs.getLp().integrality_
        allowed.append(highs.getOptionValue("time_limit")[1] - is_lp * highs.getRunTime())
        highs.runs = highs.getRunTime() + 1
        return start(highs)

    monkeypatch.setattr(highspy.Highs, "getRunTime", lambda highs: getattr(highs, "runs", 0))
    monkeypatch.setattr(highspy.Highs, "startSolve", pretend_to_take_a_second)
    blocks, solver = [Ramps(), SellLimit(500)], SolverOptions(time_limit=1000)
    run(fleet.units[:3], prices_a, 0, segments=1, blocks=blocks, solver=solver)
    assert allowed[-1] < allowed[0]
    assert all(0 < seconds <= 1000 - spent for spent, seconds in enumerate(allowed))


def test_a_solve_waits_for_one_that_was_interrupted():
    lingering, released = highspy.Highs(), threading.Event()
    lingering.setOptionValue("log_to_console", False)
    lingering.cbLogging.subscribe(lambda _: released.wait())
    lingering.startSolve()
    threading.Timer(0.5, released.set).start()
    assert lingering.is_solver_running()
    assert solve([plain_unit()], [30], engine="milp").expected_profit == pytest.approx(1000)


def test_scenarios_with_the_shape_that_numpy_2_0_0_gives_an_inverse(monkeypatch):
    unique = np.unique

    def old_unique(array, **options):
        found = unique(array, **options)
        return (*found[:-1], found[-1][:, None]) if "axis" in options else found

    monkeypatch.setattr(np, "unique", old_unique)
    assert scenario_prices([[30, 30], [10, 50]]).chain[1].row(0).tolist() == [0.5, 0.5]
