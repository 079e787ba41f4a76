"""Next year's margin: the prices of a valuation, the plant run on their paths, and the answer."""
