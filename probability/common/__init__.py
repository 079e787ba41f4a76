"""What the whole package shares: errors, limits, arrays, the calendar and workers."""
