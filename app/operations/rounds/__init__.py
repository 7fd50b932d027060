"""The end of an operation, and the next round."""
