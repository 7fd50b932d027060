"""Rows and columns with their spacing, in one call."""

from typing import TypeVar

from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QVBoxLayout, QWidget

L = TypeVar("L", bound=QBoxLayout)
Margins = tuple[int, int, int, int]
"""Left, top, right and bottom."""

FLUSH = (0, 0, 0, 0)


def horizontal(owner: QWidget | None = None, *, spacing: int, margins: Margins | None = None) -> QHBoxLayout:
    return _set_up(QHBoxLayout(), owner, spacing, margins)


def vertical(owner: QWidget | None = None, *, spacing: int, margins: Margins | None = None) -> QVBoxLayout:
    return _set_up(QVBoxLayout(), owner, spacing, margins)


def _set_up(layout: L, owner: QWidget | None, spacing: int, margins: Margins | None) -> L:
    layout.setSpacing(spacing)
    if margins is not None:
        layout.setContentsMargins(*margins)
    if owner is not None:
        owner.setLayout(layout)
    return layout
