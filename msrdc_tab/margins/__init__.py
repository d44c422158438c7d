"""Tables within a margin of the optimum, and the questions that they answer."""
