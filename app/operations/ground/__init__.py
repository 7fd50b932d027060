"""The map under the work, and the units that are made from it."""
