"""The paper's market: its units, its load, and the prices that they make (§3)."""
