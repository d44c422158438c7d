"""What a plan means for people: who is served, maps and pictures."""
