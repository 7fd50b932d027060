"""Printing: whole packets and amendments, and keeping what went out on record."""
