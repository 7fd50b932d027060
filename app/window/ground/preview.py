"""A dialog that shows on a map what its edit will make."""

from collections.abc import Mapping, Sequence
from itertools import cycle

from PySide6.QtWidgets import QWidget

from app.window.dialogs.form import EditDialog
from app.window.kit.layouts import horizontal, vertical
from app.window.kit.theme import theme
from app.window.map import MapWidget
from app.window.state.session import Session
from solver.town import Town


class PreviewDialog(EditDialog):
    """Its `body` is the column beside the map."""

    def __init__(self, session: Session, parent: QWidget, title: str, verb: str) -> None:
        super().__init__(session, parent, title, verb)
        self.map = MapWidget()
        row = horizontal(spacing=14)
        self.body.addLayout(row, 1)
        self.body = vertical(spacing=8)
        row.addWidget(self.map, 1)
        row.addLayout(self.body, 1)
        self.resize(820, 420)

    def show_units(self, town: Town, keys: Sequence[str]) -> Mapping[str, str]:
        """Returns the colour that each was given."""
        colours = dict(zip(keys, cycle(theme().territories), strict=False))
        self.map.set_town(town, keep_view=True)
        self.map.set_colours(colours)
        return colours
