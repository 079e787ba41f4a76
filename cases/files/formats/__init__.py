"""The tables that users bring: fleets, markets, series and conditions."""
