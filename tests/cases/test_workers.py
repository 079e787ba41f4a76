import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from selfcommit.cases.cli import pools
from selfcommit.cases.cli.options import Workers
from selfcommit.models import Condition, Conditions, offer, solve
from selfcommit.models.offers.rules import FORMS
from selfcommit.probability import NoSolutionError
from selfcommit.probability.common.workers import run_tasks
from selfcommit.validation import backtest, simulate
from tests.support import DATA, SYSTEM_A, made_up_prices, profits

SIMULATE = ["simulate", DATA / "fleet.csv", *SYSTEM_A, "--paths", 9_000, "--no-ramps", "--json"]


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as local:
        yield local


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_results_do_not_depend_on_the_executor(fleet, prices_a, kind):
    def results(executor):
        paths = simulate(fleet, prices_a, 5_000, hindsight_paths=20, executor=executor)
        days = backtest(fleet, made_up_prices(days=30), ramps=False, executor=executor)
        plan = solve(fleet, prices_a, 2, executor=executor)
        bids = [offer(fleet.units[2:5], prices_a, form, executor=executor) for form in FORMS]
        auction = backtest(
            fleet.units[:3], made_up_prices(days=30), auction=True, executor=executor
        )
        tables = paths.table(), days.daily(), auction.daily(), *(bid.table() for bid in bids)
        return profits(plan), [table.to_csv() for table in tables]

    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(3) if kind == "threads" else ProcessPoolExecutor(2, spawn) as executor:
        assert results(executor) == results(None)
        with pytest.raises(NoSolutionError, match="G3"):
            solve(
                fleet,
                [30],
                conditions=Conditions([Condition(1, "G3", status="off")]),
                executor=executor,
            )


def test_jobs_and_scheduler_give_the_serial_result(cli, cluster):
    serial = cli(*SIMULATE).json
    assert cli(*SIMULATE, "--jobs", 2).json == serial
    assert cli(*SIMULATE, "--scheduler", cluster.scheduler_address).json == serial
    assert (
        "not both"
        in cli(*SIMULATE, "--jobs", 2, "--scheduler", cluster.scheduler_address, code=2).err
    )


def test_a_worker_killed_mid_run_changes_nothing(fleet, prices_a, cluster):
    units, killed = fleet.units[:3], []
    with cluster.get_client() as client:
        victim = next(iter(client.run(os.getpid).values()))

        def kill_once(done, total):
            if not killed:
                os.kill(victim, signal.SIGKILL)
                killed.append(done < total)

        options = {"executor": client.get_executor(pure=False), "progress": kill_once}
        shared = simulate(units, prices_a, 120_000, ramps=False, **options)
        assert victim not in client.run(os.getpid, on_error="ignore").values()
    assert killed == [True]
    serial = simulate(units, prices_a, 120_000, ramps=False)
    assert np.array_equal(shared.models[2].profits, serial.models[2].profits)


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")
@pytest.mark.parametrize("delay", [0, 0.05, 0.3, 2])
def test_ctrl_c_is_quiet_whether_workers_are_starting_or_busy(delay):
    arguments = [*SIMULATE, "--paths", 3_000_000, "--jobs", 2]
    with subprocess.Popen(
        [sys.executable, "-m", "selfcommit", *map(str, arguments)],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        # The first child only tracks resources.
        while process.poll() is None and len(children.read_text().split()) < 2:
            time.sleep(0.002)
        time.sleep(delay)
        os.killpg(process.pid, signal.SIGINT)  # A terminal sends it to the workers too.
        said = process.stderr.read()
    assert process.returncode == 130
    assert "Traceback" not in said
    assert said.endswith("Interrupted.\n")


@pytest.mark.filterwarnings("error")
def test_a_failed_task_stops_the_others_quietly():
    others = set(multiprocessing.active_children())
    with pytest.raises(ValueError, match="negative"), pools.executor_for(Workers(jobs=2)) as pool:
        list(run_tasks(time.sleep, [-1, *[600] * 20], pool))
    assert set(multiprocessing.active_children()) <= others


def test_windows_gets_no_more_processes_than_it_allows(monkeypatch, capsys):
    monkeypatch.setattr(pools, "sys", SimpleNamespace(platform="win32"))
    with pools.executor_for(Workers(jobs=64)) as pool:
        assert pool._max_workers == 61
    assert "Using 61 processes" in capsys.readouterr().err
