"""Next year's prices: forward quotes, the hourly curve, and paths of power and fuel."""
