"""Phrases that every form of report shares."""

from ...models import Plan, UnitPlan

MONEY_PARTS = {
    "revenue": "Revenue",
    "fuel_cost": "Fuel",
    "variable_cost": "Variable",
    "carbon_cost": "Carbon",
    "start_cost": "Starts",
    "stop_cost": "Stops",
}


def next_action(unit: UnitPlan) -> str:
    if unit.unit.initial_hours > 0:
        return "stay on" if unit.first_decision else "stop"
    return "start" if unit.first_decision else "stay off"


def bounded(label: str, plan: Plan) -> str:
    return f"{label} ({plan.bound} bound)" if plan.bound else label


def headline(plan: Plan) -> str:
    ramps = "with" if plan.problem.ramps else "without"
    return (
        f"{bounded('Expected profit', plan)} {plan.expected_profit:z,.2f} over "
        f"{plan.prices.steps:,} step(s): Model {plan.model} by the {plan.engine.upper()}, "
        f"{ramps} ramps"
    )
