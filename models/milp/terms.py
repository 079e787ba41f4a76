"""What a block earns or costs: a named term in the objective, and a line in the accounts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.param import ScalarParam
from pyomo.core.expr import identify_variables

from ...probability.common.errors import InputError
from ..accounts.ledger import LEDGER
from .edits import active_objective, is_active

Amounts = Mapping[tuple[str, int], Any]
_TAKEN = {"unit", "name", "step", "time", "on", "output", "profit", *(line.name for line in LEDGER)}
_TAKEN |= {"expected_price", "expected_profit", "model", "engine", "bound", "notes", "cvar"}


@dataclass(frozen=True, eq=False)
class Term:
    """``total`` is what the objective gains. With no ``name`` it is a preference, and not money.

    A preference ``weighs`` the profit with the terms that the model had when it was made.
    """

    total: Any
    name: str | None = None
    hourly: Any = None
    once: Any = None
    weighs: tuple[Any, ...] = ()

    def expected(self, model: pyo.ConcreteModel) -> Iterator[tuple[str, int, Any]]:
        """Each amount's unit and step, and the amount times its probability."""
        for (k, n), amount in self.hourly.items():
            node = model.node[n]
            yield k, node.step, node.probability * model.problem.prices.step_hours * amount
        for (k, d), amount in self.once.items():
            yield k, model.decision[d].step, model.decision[d].probability * amount


def add_term(
    block: pyo.Block, name: str, *, hourly: Amounts | None = None, once: Amounts | None = None
) -> None:
    """Add a named term to the objective, and a line of that name to the plan's accounts.

    Income is positive, and a cost is negative. Each amount is weighted by its probability. The
    term counts for as long as ``block`` is active.

    Parameters
    ----------
    block
        A ``pyo.Block`` that is attached to a model from `build_milp`, or that model itself.
    name
        The line's name, such as ``"steam_revenue"``.
    hourly
        For each unit and node, a linear expression for what is earned in an hour.
    once
        For each unit and decision, a linear expression for what is earned there, as by a start.
    """
    model = block.model()
    if not hasattr(model, "terms"):
        raise InputError("attach the block to a model from build_milp before adding a term to it")
    if not name.isidentifier() or name in _TAKEN or hasattr(block, f"{name}_total"):
        raise InputError(f"a term cannot be called {name!r}; give another name, with no spaces")
    if any(term.name is None for term in active_terms(model)):
        raise InputError(f"CVaR was built without {name}; add the term in a Block, beside CVaR")
    if any(outer.ctype.__name__ == "Disjunct" for outer in _enclosing(block)):
        raise InputError(
            f"{name} would be lost when its Disjunct is transformed; add it outside, times the "
            "disjunct's binary_indicator_var"
        )
    parts = []
    for kind, given, places in (("hourly", hourly, model.nodes), ("once", once, model.decisions)):
        amounts = {} if given is None else dict(given.items())
        for key, amount in amounts.items():
            if amount is None:
                raise InputError(f"{name}'s amount for {key!r} is None; give 0, or leave it out")
            if not (isinstance(key, tuple) and key in model.units * places):
                raise InputError(
                    f"{name} has an amount for {key!r}; key each by unit and {places.name[:-1]}"
                )
        parts.append(pyo.Expression(list(amounts), initialize=amounts or None))
        block.add_component(f"{name}_{kind}", parts[-1])
    term = Term(pyo.Expression(initialize=0), name, *parts)
    block.add_component(f"{name}_total", term.total)
    term.total.set_value(pyo.quicksum(amount for _, _, amount in term.expected(model)))
    register(model, term)


class Switch(ScalarParam):  # type: ignore[misc]
    """A parameter that is 1 while its ``term``'s block is active, whichever solver reads it."""

    term: Term

    def __call__(self, exception: Any = True) -> int:
        return int(is_active(self.term.total.parent_block(), self.model()))

    @property
    def value(self) -> int:
        return self()


def declare(model: pyo.ConcreteModel) -> None:
    model.terms, model.switches, model.added_terms = [], pyo.Block(), pyo.Expression(expr=0)


def register(model: pyo.ConcreteModel, term: Term) -> None:
    """Add to ``added_terms`` as it stands, so that an edit of it is kept and still shows."""
    switch = Switch(mutable=True)
    switch.term = term
    model.switches.add_component(f"term_{len(model.terms)}", switch)
    model.terms.append(term)
    was_edited = model.as_built.is_edited(model.added_terms)
    model.added_terms.set_value(model.added_terms.arg(0) + switch * term.total)
    if not was_edited:
        model.as_built.parts[model.added_terms] = model.added_terms.arg(0)
    # No solver values the block's own variables while it is off, and the objective needs them.
    for variable in identify_variables(term.total):
        if variable.value is None and variable.parent_component() is not model.output:
            variable.set_value(0, skip_validation=True)


def require_terms_to_count(model: pyo.ConcreteModel) -> None:
    """What the accounts will book must be what the objective holds."""
    terms = active_terms(model)
    stated = active_objective(model).expr
    for term in (term for term in terms if not _holds(model, stated, term)):
        raise InputError(
            f"the objective was replaced, and leaves out {term.total.name}; build the new one "
            "on model.objective.expr"
        )
    if any(term.name is None and [*term.weighs, term] != terms for term in terms):
        raise InputError(
            "CVaR holds the terms of a block that has since been switched off or on; build the "
            "model with the blocks that it is to have"
        )


def _holds(model: pyo.ConcreteModel, part: Any, term: Term) -> bool:
    inner = () if part is model.eq_3 else getattr(part, "args", ())
    return part is term.total or any(_holds(model, each, term) for each in inner)


def active_terms(model: pyo.ConcreteModel) -> list[Term]:
    return [term for term in model.terms if is_active(term.total.parent_block(), model)]


def _enclosing(block: Any) -> Iterator[Any]:
    while block is not None:
        yield block
        block = block.parent_block()
