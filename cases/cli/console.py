"""How a command meets the terminal: exit codes, warnings and progress, and no tracebacks."""

import logging
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import typer

from .flags import as_flags

NO_SOLUTION, BAD_INPUT, INTERRUPTED = 1, 2, 130
BAR_WIDTH = 30


def run(app: typer.Typer) -> None:
    try:
        app()
    except SystemExit as stop:
        if stop.code == INTERRUPTED:
            tell("Interrupted.")
            # HiGHS may still be in presolve, which cannot be stopped, so do not wait for it.
            os._exit(INTERRUPTED)
        raise


def new_app(summary: str | None = None) -> typer.Typer:
    # Plain help, since rich's takes longer to load than all the rest.
    return typer.Typer(
        help=summary,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def run_script(main: Callable[..., None]) -> None:
    """Run one function as a command, with its parameters as flags."""
    app = new_app()
    app.command()(guarded()(main))
    run(app)


def tell(message: str) -> None:
    from ..report.terminal import plain

    with suppress(BrokenPipeError):  # Whoever reads stderr may stop, and results must still come.
        print(plain(as_flags(message), sys.stderr.encoding), file=sys.stderr, flush=True)


@contextmanager
def guarded() -> Iterator[None]:
    """Show each warning once, and turn the package's errors into messages and exit codes."""
    from ...probability import InputError, NoSolutionError, SelfCommitWarning

    told = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in told:
            told.add(str(message))
            tell(f"warning: {message}")

    with warnings.catch_warnings(), _reading_shown():
        warnings.simplefilter("always", SelfCommitWarning)
        warnings.showwarning = show
        try:
            yield
        except (InputError, NoSolutionError) as error:
            for line in str(error).splitlines():
                tell(f"error: {line}")
            raise typer.Exit(BAD_INPUT if isinstance(error, InputError) else NO_SOLUTION) from None
        except MemoryError:
            tell("error: this machine ran out of memory; use fewer steps, units or paths")
            raise typer.Exit(NO_SOLUTION) from None


@contextmanager
def _reading_shown() -> Iterator[None]:
    """The readers log one line for each series that they read."""
    log, handler = logging.getLogger("selfcommit"), _Teller()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def progress_bar(label: str) -> Callable[[int, int], None]:
    """A callback that draws a bar on a terminal, and otherwise reports each quarter."""
    quarters = 0

    def update(done: int, total: int) -> None:
        nonlocal quarters
        if sys.stderr.isatty():
            bar = f"{label} [{'#' * (BAR_WIDTH * done // total):{BAR_WIDTH}}] {done / total:4.0%}"
            print(bar if done < total else " " * len(bar), end="\r", file=sys.stderr, flush=True)
        elif 4 * done // total != quarters:
            quarters = 4 * done // total
            tell(f"{label}: {done:,} of {total:,}")

    return update
