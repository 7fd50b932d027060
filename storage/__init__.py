"""The project file, readers of users' files, and exporters."""
