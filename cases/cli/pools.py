"""The executors behind ``--jobs`` and ``--scheduler``."""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from ...probability import InputError, NoSolutionError
from ..interrupts import ctrl_c_deferred
from .console import tell
from .options import Workers

CONNECT_SECONDS = 10
MAX_JOBS_ON_WINDOWS = 61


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
    if sys.platform == "win32" and jobs > MAX_JOBS_ON_WINDOWS:
        jobs = MAX_JOBS_ON_WINDOWS
        tell(f"Using {jobs} processes, which is the most that Windows allows.")
    with _LocalPool(jobs) as pool:
        try:
            yield pool
        except BrokenExecutor:
            raise NoSolutionError(
                "a worker died, perhaps for want of memory; lower --jobs"
            ) from None
        except BaseException:
            pool.abandon()
            raise


class _LocalPool(ProcessPoolExecutor):
    """Workers that leave Ctrl-C to this process, and that can be stopped without a word."""

    def __init__(self, jobs: int) -> None:
        # Spawned, since a fork after HiGHS has run can hang.
        context = multiprocessing.get_context("spawn")
        super().__init__(jobs, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        # This may start a worker, which complains if it is left half started.
        with ctrl_c_deferred(), _ctrl_c_hidden_from_new_workers():
            future = super().submit(function, *args, **kwargs)
        # Python 3.11 prints a traceback for a cancelled task whose workers are then stopped.
        future.cancel = lambda: False  # type: ignore[method-assign]
        return future

    def abandon(self) -> None:
        """Stop the workers in the middle of their tasks."""
        with ctrl_c_deferred():
            for worker in list(self._processes.values()):
                worker.terminate()
            # Otherwise the pool would wait for ever for the rest of a result that was half sent.
            self._result_queue._writer.close()  # type: ignore[attr-defined]
            self.shutdown()


@contextmanager
def _ctrl_c_hidden_from_new_workers() -> Iterator[None]:
    """A worker inherits the mask, which covers the time before it can ignore Ctrl-C itself."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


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
