from dataclasses import replace

import pytest

from selfcommit.models import Condition, Conditions, solve
from selfcommit.models.milp import SellLimit
from selfcommit.validation import audit, audit_schedule
from tests.support import plain_unit

RUNNING = {"initial_hours": 1, "initial_output": 80}


@pytest.mark.parametrize(
    ("changes", "output", "step", "rule"),
    [
        ({}, [0, 40], 2, "p_min"),
        ({}, [101, 0], 1, "p_max"),
        ({"min_up": 2}, [60, 0], 2, "min_up"),
        ({"min_up": 3, **RUNNING}, [60, 0], 2, "min_up"),
        ({"min_down": 2, **RUNNING}, [0, 60], 2, "min_down"),
        ({"must_run": True}, [60, 0], 2, "must_run"),
        ({"ramp_up": 10}, [60, 71], 2, "ramp_up"),
        ({"ramp_down": 10, **RUNNING}, [69, 60], 1, "ramp_down"),
        ({"startup_limit": 60}, [0, 61], 2, "startup_limit"),
        ({"shutdown_limit": 60, **RUNNING}, [0, 0], 1, "shutdown_limit"),
    ],
)
def test_each_rule_is_caught(changes, output, step, rule):
    found = audit_schedule([plain_unit(**changes)], [30, 30], [output])
    assert [(v.unit, v.step, v.rule) for v in found.violations] == [("U", step, rule)]


def test_conditions_and_output_while_off_are_caught():
    rows = [Condition(1, available=70), Condition(2, status="off"), Condition(3, status="on")]
    found = audit_schedule(
        [plain_unit()], [30] * 4, [[80, 50, 0, 5]], [[1, 1, 0, 0]], conditions=Conditions(rows)
    )
    rules = sorted((v.step, v.rule) for v in found.violations)
    assert rules == [(1, "available"), (2, "status"), (3, "status"), (4, "output")]
    assert found.profit == 1300


def test_a_false_claim_and_a_policy_that_breaks_ramps_are_caught(fleet, prices_a):
    plan = solve([fleet["G1"]], prices_a, 2, ramps=False)
    (unit,) = plan.units
    boastful = replace(plan, units=(replace(unit, expected_profit=unit.expected_profit + 0.05),))
    assert [v.rule for v in audit(boastful).violations] == ["profit"]
    ramped = replace(plan, units=(replace(unit, unit=fleet["G1"]),))
    assert {"ramp_up", "startup_limit"} <= {v.rule for v in audit(ramped).violations}


def test_a_blocks_own_check_runs(fleet, prices_a):
    plan = solve(fleet, prices_a, ramps=False)
    limited = replace(plan, problem=replace(plan.problem, blocks=(SellLimit(1400),)))
    assert "fleet, step 12: SellLimit: sells 1490 MW" in str(audit(limited))
