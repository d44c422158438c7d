"""What lies on the earth: points, streets as lines, and the way from one to the other."""
