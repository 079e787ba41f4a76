"""The MILP as an LP or MPS file, for another solver or for reading."""

import os
import re
from pathlib import Path
from typing import Any

from ...probability import InputError
from .folder import check_target, staged

LONGEST_LABEL = 200


def check_model_path(path: Path) -> None:
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"`path` is {path}; give a name that ends in .lp or .mps")


def write_model(milp: Any, path: str | os.PathLike[str]) -> None:
    """Write a model from `build_milp`, with names such as ``output(G1_3)``.

    Parameters
    ----------
    milp
        The model.
    path
        A file name that ends in ``.lp`` or ``.mps``.
    """
    if not hasattr(milp, "write"):
        raise InputError("write_model takes a model made by build_milp")
    path = Path(path)
    check_model_path(path)
    check_target(path, ())
    taken: set[str] = set()

    def label(component: Any) -> str:
        # Units whose names differ only in characters that the formats forbid must stay apart.
        name = component.name.replace("[", "(").replace("]", ")").replace("'", "")
        unique = name = re.sub(r"[^A-Za-z0-9()]", "_", name)[:LONGEST_LABEL]
        if unique in taken:
            unique = f"{name}_{len(taken)}"
        taken.add(unique)
        return str(unique)

    with staged(path.parent) as scratch:
        # Pyomo takes the format from a lower-case suffix, and warns on stdout if it is named.
        written = scratch / f"model{path.suffix.lower()}"
        milp.write(str(written), io_options={"labeler": label})
        written.replace(scratch / path.name)
