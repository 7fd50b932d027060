"""The town drawn on a page, with its labels."""
