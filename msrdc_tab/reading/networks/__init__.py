"""From tables and Python objects to a `Network`: its ends, lengths and directions."""
