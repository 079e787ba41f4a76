"""Re-exports that load on first use, so that ``selfcommit --help`` imports no numerics."""

from collections.abc import Callable, Collection
from importlib import import_module
from typing import Any


def lazy_exports(package: str, names: Collection[str], *modules: str) -> Callable[[str], Any]:
    """A module ``__getattr__`` that seeks each of ``names`` in ``modules``, lightest first."""

    def load(name: str) -> Any:
        for module in modules if name in names else ():
            if hasattr(loaded := import_module(module, package), name):
                return getattr(loaded, name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return load
