"""The bounds of the goal, and the ways to find the best level."""
