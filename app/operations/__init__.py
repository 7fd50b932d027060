"""What a coordinator does, written once for the command line and the window."""
