"""Geography: points and lines in, a map out. The solver sees only vertices.

A file or frame is a `Layer`. Its rows are `Points`, which are snapped to a network or joined by
straight lines, or they are lines, which are joined into a network. `Coverage` tells a result in
the user's own rows again.
"""
