"""Certificates, and the checker that trusts nothing in them. It imports nothing of the solver."""
