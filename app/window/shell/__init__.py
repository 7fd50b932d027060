"""The program around a project: starting it, its window, menus and first screen."""
