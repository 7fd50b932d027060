"""Tables about blocks and people."""
