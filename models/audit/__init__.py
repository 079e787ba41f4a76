"""Recheck and reprice every move that a plan may make.

This works in hours from the unit's own data, and uses neither engine nor the per-step tables
that they share. It sits here so that the MILP can run it on every result.
"""
