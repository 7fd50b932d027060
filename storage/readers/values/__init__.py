"""What cells and names mean: keys, counts, street names and titles."""
