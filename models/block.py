"""The interface for rules that are added to the MILP. Importing it does not load Pyomo."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from .audit.rules import Violation
from .plan import Plan
from .plant.fleet import Fleet
from .plant.unit import Unit


class Block(ABC):
    """A rule that fills one ``pyo.Block``. ``docs/guide_crosscheck.md`` has an example.

    Attributes
    ----------
    couples_units
        Whether a row involves more than one unit, so that the problem may not decompose.
    links_steps
        Whether a row ties outputs in different steps. If so, a lattice gives a lower bound.
    enforces_ramps
        Whether the block stands in for `Ramps`. The audit then holds the plan to the ramps.
    """

    couples_units: ClassVar[bool]
    links_steps: ClassVar[bool] = True
    enforces_ramps: ClassVar[bool] = False
    #: Whether its rows span steps without rewarding any knowledge of later prices.
    _is_blind: ClassVar[bool] = False

    @abstractmethod
    def fill(self, block: Any, model: Any) -> None:
        """Add the rule's variables and constraints.

        Parameters
        ----------
        block
            An empty ``pyo.Block``, which is already part of ``model``.
        model
            The ``pyo.ConcreteModel`` that is being built.
        """

    def validate(self, fleet: Fleet) -> None:  # noqa: B027 (optional for subclasses)
        """Raise `InputError` if the block does not fit the fleet, such as by naming no unit.

        Parameters
        ----------
        fleet
            The fleet that is about to be solved.
        """

    def check(self, plan: Plan) -> Iterable[Violation]:
        """Recheck the rule on a finished plan, without the model. The audit calls this.

        Parameters
        ----------
        plan
            The plan to check.

        Returns
        -------
        Iterable[Violation]
            One for each breach.
        """
        return ()

    def reprice(self, plan: Plan) -> Mapping[str, ArrayLike]:
        """Work out this block's terms from a finished plan, without the model.

        The audit compares them with the plan's accounts. It takes any other term on trust.

        Parameters
        ----------
        plan
            The plan to reprice.

        Returns
        -------
        Mapping[str, ArrayLike]
            For each term's name, its expected amounts, units by steps.
        """
        return {}

    def _is_known_to_dp(self) -> bool:
        """A subclass may change the rule, so it does not inherit this."""
        return bool(vars(type(self)).get("_known_to_dp"))

    def _limits(self, unit: Unit) -> Mapping[str, float]:
        """The limits that the DP is to keep for this block, in the form of the unit's own."""
        return {}
