"""The benchmarks' arithmetic and their lists of work. Nothing is timed here."""

import inspect
from functools import partial

import pytest

from selfcommit.cases.bench import timing, workloads
from selfcommit.cases.report.terminal import LONGEST_NAME
from selfcommit.cases.scaling import CASES


def test_rounds_alternate_and_ratios_are_taken_within_them():
    order = []
    timing.in_rounds({name: partial(order.append, name) for name in "ab"}, 3)
    assert "".join(order) == "abbaab"
    # The ratio of the medians would be 3.
    assert timing.paired_ratio([10, 30, 80], [5, 20, 10]) == "2.00 (1.50 to 8.00)"
    assert timing.median_and_range([1500, 0.5, 1200]) == "1,200 (0 to 1,500)"


@pytest.mark.parametrize("name", CASES)
def test_each_scaling_case_names_a_workload_and_grows(name):
    workload, *arguments = CASES[name](1)
    inspect.signature(getattr(workloads, workload)).bind(*arguments)
    assert len(name) <= LONGEST_NAME
    assert CASES[name](10) != CASES[name](1)
