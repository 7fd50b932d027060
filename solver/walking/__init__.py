"""Where a person can walk, and the shortest way from one point to another."""
