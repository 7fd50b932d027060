"""Previewing the sheets, and sending them to a printer or to files."""

from app.window.printing.dialog import PrintDialog

__all__ = ["PrintDialog"]
