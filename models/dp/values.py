"""Constants that every recursion shares."""

# A finite stand-in for −∞, which would turn to NaN when weighted by a probability of 0.
IMPOSSIBLE = -1e100
# A switch must gain more than this, so that ties go to staying as the unit is.
TIE = 1e-7
