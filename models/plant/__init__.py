"""The plant as its owner describes it: units, costs, conditions and the contract."""
