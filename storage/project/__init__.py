"""The project: its records, and the one SQLite file that holds them."""
