"""Commands whose flags come in groups, in their code and in their help alike."""

import functools
import inspect
from collections import defaultdict
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any

import typer
from typer.core import TyperCommand

from .console import guarded
from .flags import without_given

MARKET = "The paper's market model"
_OF_A_MARKET = ("load", "celsius", "shortage_price", "marginal_unit", "method", "chain")


def add_command(app: typer.Typer, command: Callable[..., None], example: str) -> None:
    """Offer each dataclass parameter's fields as flags, which Typer cannot do by itself.

    The class's docstring is their heading in the help.
    """
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            flat += inspect.signature(parameter.annotation).parameters.values()
        else:
            flat.append(parameter)
    headings = {
        field: MARKET if field.startswith(_OF_A_MARKET) else group.__doc__.rstrip(".")
        for group in groups.values()
        for field in group.__annotations__
    }

    @functools.wraps(command)
    def call(**flags: Any) -> None:
        from ...probability import InputError

        given = dict(flags)
        for name, group in groups.items():
            flags[name] = group(**{field: flags.pop(field) for field in group.__annotations__})
        with guarded():
            try:
                command(**flags)
            except InputError as error:
                lines = (without_given(line, given) for line in str(error).splitlines())
                raise InputError("\n".join(lines)) from None

    class Grouped(TyperCommand):
        def format_options(self, ctx: Any, formatter: Any) -> None:
            with formatter.section("Example"):
                formatter.write("".join(f"  {line}\n" for line in example.splitlines()))
            sections = defaultdict(list)
            for parameter in self.get_params(ctx):
                if record := parameter.get_help_record(ctx):
                    sections[headings.get(parameter.name or "", "Main options")].append(record)
            for heading, records in sections.items():
                with formatter.section(heading):
                    formatter.write_dl(records, col_max=26)

    keyword_only = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    call.__signature__ = inspect.Signature(keyword_only)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    app.command(cls=Grouped)(call)
