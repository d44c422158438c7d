"""From what users hold, in Python or in a file, to a `Network`: columns, lengths and labels."""
