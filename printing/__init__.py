"""Directions in words, page maps and sheets."""
