"""Time and memory at the usual size and at ten times it."""

from selfcommit.cases.bench.timing import measure
from selfcommit.cases.cli.console import run_script
from selfcommit.cases.report.terminal import show_table

# A workload, its usual arguments, and the position of the one that grows.
CASES: dict[str, tuple[str, list[object], int]] = {
    "Units: DP, 80 x 48 h": ("known", [80, 48, "dp"], 0),
    "Units: MILP, 8 x 24 h": ("known", [8, 24, "milp"], 0),
    "Units: Model 2, 8": ("adaptive", [8, 1, 2], 0),
    "Steps: DP, 8,784": ("known", [1, 8784, "dp"], 1),
    "Steps: DP without ramps, 8,784": ("known", [1, 8784, "dp", False], 1),
    "Steps: Model 1, 24": ("adaptive", [8, 1, 1], 1),
    "Steps: Model 2, 24": ("adaptive", [8, 1, 2], 1),
    "Market: Model 2 without ramps, 150": ("model_2", [1, False], 0),
    "Paths: simulation, 20,000": ("simulation", [20_000], 0),
    "Paths: Monte Carlo, 200,000": ("monte_carlo", [200_000], 0),
}


def main() -> None:
    """Warm seconds and peak megabytes. All cases have ramps unless they say otherwise."""
    rows = []
    for name, (workload, usual, grown) in CASES.items():
        larger = [
            10 * value if at == grown and isinstance(value, int) else value
            for at, value in enumerate(usual)
        ]
        small, large = measure(workload, *usual), measure(workload, *larger)
        seconds = f"{small.warm:.3f}", f"{large.warm:.3f}", f"{large.warm / small.warm:.1f}"
        rows.append((name, *seconds, f"{small.megabytes:.0f}", f"{large.megabytes:.0f}"))
    show_table(["What grows", "Seconds", "At 10x", "Ratio", "MB", "At 10x"], rows)


if __name__ == "__main__":
    run_script(main)
