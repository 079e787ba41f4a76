"""What a cross-check, a simulation and a backtest find."""
