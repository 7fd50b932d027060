"""The three ways to choose the order of the blocks and the start of each lap."""
