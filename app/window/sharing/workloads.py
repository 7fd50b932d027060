"""Each pollster's hours before and after a proposal, in figures and as bars."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from app.operations.sharing.proposals import Proposal, Workload
from app.window.kit.figures import approximately, pollster_label, tenths, whole
from app.window.kit.table import Column, Index, Table
from app.window.kit.text import tr
from app.window.kit.theme import swatch, theme, translucent

BARS_COLUMN = 3


class WorkloadTable(Table):
    def __init__(self, *, in_days: bool = False) -> None:
        self._days: Callable[[Workload], tuple[float, float]] = lambda _: (0, 0)
        self._names: dict[int, str] = {}
        self._colours: Mapping[int, str] = {}
        about_bars = tr(
            "The thin bar is before, and the thick one after. Both allow for the pollster's share of a full "
            "workload, and the line marks an even split."
        )
        days = Column[Workload](
            tr("Days"),
            lambda row: _change(row, *self._days(row)),
            "000.0 → ≈000.0",
            numeric=True,
            about=tr("Working days left, at each pollster's measured pace."),
        )
        super().__init__(
            [
                Column(
                    tr("Pollster"),
                    lambda row: self._names[row.pollster],
                    icon=lambda row: swatch(self._colours[row.pollster]),
                ),
                Column(tr("Blocks"), _blocks, "0,000 → 0,000", numeric=True),
                days
                if in_days
                else Column(
                    tr("Hours"),
                    lambda row: _change(row, row.hours_before, row.hours_after),
                    "000.0 → ≈000.0",
                    numeric=True,
                    about=tr("Hours left: walking plus interviews. ≈ marks an estimate."),
                ),
                Column(tr("Before and after"), lambda _: "", "0" * 16, about=about_bars),
            ]
        )
        self._bars = _Bars(self)
        self.setItemDelegateForColumn(BARS_COLUMN, self._bars)

    def show_proposal(self, proposal: Proposal, colours: Mapping[int, str]) -> None:
        self._names = {number: pollster_label(each) for number, each in proposal.after.pollsters.items()}
        self._colours, self._days = colours, proposal.days
        self._bars.measure(proposal, colours)
        self.clearSelection()
        # Those who are left with nothing come first, then those whose work changes.
        self.set_rows(sorted(proposal.workloads, key=lambda row: (not row.changed, row.blocks_after > 0)))

    def ink(self, row: Workload) -> QColor | None:
        return None if row.changed else QColor(theme().muted)


def _blocks(row: Workload) -> str:
    after = whole(row.blocks_after)
    return f"{whole(row.blocks_before)} → {after}" if row.changed and row.blocks_before else after


def _change(row: Workload, before: float, after: float) -> str:
    write = whole if max(before, after) >= 999 else tenths
    text = approximately(write(after), row.changed and row.blocks_after > 0)
    return f"{write(before)} → {text}" if row.changed and row.blocks_before else text


class _Bars(QStyledItemDelegate):
    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self._table = table
        self._colours: Mapping[int, str] = {}
        self._even = 0.0
        self._longest = 1.0

    def measure(self, proposal: Proposal, colours: Mapping[int, str]) -> None:
        self._colours, self._even = colours, proposal.even_hours
        hours = (max(row.hours_before, row.hours_after) / row.share for row in proposal.workloads)
        self._longest = max(hours, default=0) or 1.0

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        row = self._table.rows[index.row()]
        box = QRectF(option.rect).adjusted(6, 4, -6, -4)
        px_per_hour = box.width() / self._longest
        before = QRectF(box.left(), box.top(), row.hours_before / row.share * px_per_hour, 3)
        after = QRectF(box.left(), box.top() + 5, row.hours_after / row.share * px_per_hour, box.height() - 5)
        painter.fillRect(before, translucent(theme().muted, 0.7))
        painter.fillRect(after, QColor(self._colours[row.pollster]))
        even = round(box.left() + self._even * px_per_hour)
        painter.fillRect(QRectF(even, box.top() - 4, 1, box.height() + 8), QColor(theme().muted))
