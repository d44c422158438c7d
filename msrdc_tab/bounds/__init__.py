"""Lower bounds from the LP relaxation, and what they rule out: balls, and rows of the tables."""
