"""The kinds of page, and their binding into a PDF."""
