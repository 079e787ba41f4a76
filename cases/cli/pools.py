"""The executors behind ``--jobs`` and ``--scheduler``."""

import multiprocessing
import signal
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import contextmanager

from ...probability import InputError, NoSolutionError
from .console import tell
from .options import Workers

CONNECT_SECONDS = 10


@contextmanager
def executor_for(workers: Workers) -> Iterator[Executor | None]:
    if workers.scheduler is not None and workers.jobs != 1:
        raise InputError("give --jobs or --scheduler, not both")
    if workers.scheduler is not None:
        with _cluster(workers.scheduler) as executor:
            yield executor
    elif workers.jobs > 1:
        with _processes(workers.jobs) as executor:
            yield executor
    else:
        yield None


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    # Spawned, since a fork after HiGHS has run can hang. Ctrl-C is left to this process.
    context, ignore_ctrl_c = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(jobs, context, signal.signal, ignore_ctrl_c) as executor:
        try:
            yield executor
        except BrokenExecutor:
            raise NoSolutionError(
                "a worker died, perhaps for want of memory; lower --jobs"
            ) from None
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask; install selfcommit with its dask extra") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address} ({error})") from None
    with client:
        if not client.nthreads():
            tell(f"Waiting for a worker to join {address}.")
        try:
            yield client.get_executor(pure=False)
        except (distributed.KilledWorker, CancelledError, OSError) as error:
            raise NoSolutionError(f"the cluster could not finish the run: {error}") from None
