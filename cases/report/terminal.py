"""Tables and sentences on the terminal. Whatever came from a file is shown as plain text."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_FIGURE = re.compile(r"[-+]?\d[\d,.e+%±\- ]*|")


def plain(text: object, encoding: str | None = None) -> str:
    """``text`` with no control codes, and nothing that ``encoding`` cannot write."""
    encoding = encoding or sys.stdout.encoding or "utf-8"
    return _CONTROL.sub("?", str(text)).encode(encoding, "replace").decode(encoding)


def money(amount: float) -> str:
    return f"{amount:z,.2f}"


def say(text: str = "") -> None:
    print(plain(text))


def heading(text: str) -> None:
    say()
    Console().print(Text(plain(text), style="bold"), soft_wrap=True)


def is_figures(rows: Sequence[Sequence[str]], width: int) -> list[bool]:
    """Which columns hold figures only. The first holds names, whatever they look like."""
    return [c > 0 and all(_FIGURE.fullmatch(row[c]) for row in rows) for c in range(width)]


def show_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Columns of figures are set to the right. Lines are never wrapped, so no figure is cut."""
    cells = [[plain(cell) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header, is_right in zip(headers, is_figures(cells, len(headers)), strict=True):
        table.add_column(Text(plain(header)), justify="right" if is_right else "left")
    for row in cells:
        table.add_row(*map(Text, row))
    Console(width=10_000).print(table)


def show_money(headers: Sequence[str], rows: Mapping[str, Iterable[float]]) -> None:
    show_table(headers, ([name, *map(money, amounts)] for name, amounts in rows.items()))


def schedule_bar(chances: Iterable[float]) -> str:
    """A mark for each step: off, on, or in between by the chance of being on."""
    marks = "·░▒▓█" if plain("·░▒▓█") == "·░▒▓█" else ".-+*#"
    return "".join(marks[round(4 * float(chance))] for chance in chances)


def step_ruler(steps: int) -> str:
    """A header for `schedule_bar` that numbers every sixth step."""
    return "".join(f"{step:<6}" for step in range(1, steps + 1, 6))[:steps].rstrip()
