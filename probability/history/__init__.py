"""Prices forecast from their own past."""
