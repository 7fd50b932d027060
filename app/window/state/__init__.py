"""What the window knows of the open project, apart from any widget."""
