"""The problem as the solver sees it, and its balls."""
