"""The coordinator's operations, and the command line and the window that call them."""
