"""Duals: prices on clients and cuts, from the LP relaxation, and the bounds that they prove."""
