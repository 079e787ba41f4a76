"""What a block earns or costs: a named term in the objective, and a line in the accounts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from ...probability.common.errors import InputError
from ..accounts.ledger import LEDGER
from .constraints.objective import holds_terms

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


def register(model: pyo.ConcreteModel, term: Term) -> None:
    model.terms.append(term)
    refresh_objective(model)


def refresh_objective(model: pyo.ConcreteModel) -> None:
    model.counted_terms = active_terms(model)
    model.added_terms.set_value(sum(term.total for term in model.counted_terms))


def require_terms_to_count(model: pyo.ConcreteModel) -> None:
    """What the accounts will book must be what the objective holds."""
    terms = active_terms(model)
    if terms and not holds_terms(model):
        raise InputError(
            f"the objective was replaced, and leaves out {terms[0].total.name}; build the new one "
            "on model.objective.expr"
        )
    is_stale = any(t.name is None and [*t.weighs, t] != terms for t in terms)
    if is_stale or terms != model.counted_terms:
        raise InputError(
            f"{'CVaR' if is_stale else 'the objective'} holds the terms of a block that has since "
            "been switched off or on; build the model with the blocks that it is to have"
        )


def active_terms(model: pyo.ConcreteModel) -> list[Term]:
    def counts(term: Term) -> bool:
        blocks = list(_enclosing(term.total.parent_block()))
        return any(b is model for b in blocks) and all(b.active for b in blocks)

    return list(filter(counts, model.terms))


def _enclosing(block: Any) -> Iterator[Any]:
    while block is not None:
        yield block
        block = block.parent_block()
