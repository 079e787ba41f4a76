"""One unit in steps: its limits, state graph, step reward and feasibility."""
