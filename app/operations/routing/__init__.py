"""Each assignment's route: what it must be, solving it, and steering it."""
