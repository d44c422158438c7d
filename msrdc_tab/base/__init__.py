"""What every other part uses: array types, errors, the network, and the limits of a run."""
