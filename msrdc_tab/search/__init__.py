"""The search for a proof: first solutions, passes of the tables, and the bounds between them."""
