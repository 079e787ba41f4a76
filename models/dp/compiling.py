"""Kernels: loops that run as plain Python until numba would repay the time that it takes to load.

The code is the same either way. A kernel may call any function in a file whose name ends in
``kernels``, and no other, since only those files are compiled and watched for changes. A loop over
many like jobs should go through `sharing_allowance`.
"""

import zlib
from collections.abc import Callable, Collection, Iterator
from functools import cache, partial
from importlib import import_module
from inspect import signature
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Job = TypeVar("Job")

# Loading numba and its cache takes about as long as this many passes of a plain inner loop.
LOADING_PASSES = 900_000


class Kernel(Generic[Arguments, Result]):
    """Given a call's arguments, ``passes`` says roughly how often its inner loop will run."""

    #: What is left of the work that all kernels together may do as plain Python.
    allowance: float = LOADING_PASSES

    def __init__(self, passes: Callable[..., float], plain: Callable[Arguments, Result]) -> None:
        self._passes, self.plain, self._compiled = passes, plain, None

    def __call__(self, *given: Arguments.args, **named: Arguments.kwargs) -> Result:
        arguments: Any = signature(self.plain).bind(*given, **named).args if named else given
        if Kernel.allowance > 0:
            Kernel.allowance -= self._passes(*arguments)
            if Kernel.allowance > 0:
                with np.errstate(all="ignore"):  # As in compiled code.
                    return self.plain(*given, **named)
        self._compiled = self._compiled or _compile(self.plain.__module__)[self.plain.__name__]
        return self._compiled(*arguments)  # type: ignore[no-any-return]


def kernel(
    passes: Callable[..., float],
) -> Callable[[Callable[Arguments, Result]], Kernel[Arguments, Result]]:
    return partial(Kernel, passes)


def in_place(helper: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Mark a helper that makes and returns no array, to spare it the slow count of references."""
    vars(helper)["allocates"] = False
    return helper


def sharing_allowance(jobs: Collection[Job]) -> Iterator[Job]:
    """Each of ``jobs``, with just its share of the allowance. So the first shows what all need."""
    for done, job in enumerate(jobs):
        kept = Kernel.allowance * (1 - 1 / (len(jobs) - done))
        Kernel.allowance -= kept
        yield job
        Kernel.allowance += kept * (Kernel.allowance > 0)


@cache
def _compile(module: str) -> dict[str, Any]:
    """A copy of the module's names, in which its functions are compiled when first called."""
    from numba import njit

    options = {"error_model": "numpy", "no_cfunc_wrapper": True}
    names = dict(vars(import_module(module)))
    for name, value in names.items():
        plain = value.plain if isinstance(value, Kernel) else value
        if not (isinstance(plain, FunctionType) and plain.__module__.endswith("kernels")):
            continue
        if plain.__module__ != module:
            names[name] = _compile(plain.__module__)[plain.__name__]
            continue
        twin = FunctionType(plain.__code__, names)
        if plain is value:  # Only kernels call it, and it compiles sooner with no wrapper.
            allocates = getattr(plain, "allocates", True)
            names[name] = njit(twin, no_cpython_wrapper=True, _nrt=allocates, **options)
            continue
        twin.__qualname__ += f"_{_digest():x}"
        try:
            names[name] = njit(twin, cache=True, **options)
        except RuntimeError:  # There is no folder that the cache can be written to.
            names[name] = njit(twin, **options)
    return names


@cache
def _digest() -> int:
    """Part of a kernel's name, since numba's cache sees only a change in the kernel's own file."""
    folder = Path(__file__).parent
    files = sorted([*folder.glob("*kernels.py"), folder / "values.py"])
    return zlib.crc32(b"".join(file.read_bytes() for file in files))
