"""Quick solutions. They prove nothing, but they bound the search and answer at a limit."""
