"""Who has how much: a row for each pollster, and for each assignment that is not a pollster's only one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QIcon, QPainter, QResizeEvent
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from app.operations.paper.printed import SheetState
from app.operations.routing.routes import RouteState
from app.operations.summary import Figures
from app.window.kit.figures import approximately, both_savings, moment, percent, pollster_label, tenths, whole
from app.window.kit.table import Column, Index, Table
from app.window.kit.text import say, tr
from app.window.kit.theme import icon, swatch, theme, translucent
from app.window.state.overview import NOBODY, Holder, natural_order
from app.window.state.session import Session
from storage.project.change import Change

OVERLOAD = 1.15
"""A workload this many times the even one is flagged."""
HOURS_COLUMN, PROGRESS_COLUMN = 4, 6
DISPENSABLE_COLUMNS = (7, 3, 2, 5)
"""Hidden in this order when the names need their room."""
NARROWEST_NAME_PX = 110

Bar = tuple[float, str, float | None]
"""The share that is filled, its colour, and where a mark stands."""


class _Bars(QStyledItemDelegate):
    def __init__(self, table: Table, bar: Callable[[Holder], Bar | None], sample: str) -> None:
        """`sample` is as wide as the figures that stand beside the bars."""
        super().__init__(table)
        self._table, self._bar, self._sample = table, bar, sample

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if bar := self._bar(self._table.rows[index.row()]):
            share, colour, mark = bar
            box = QRectF(option.rect).adjusted(
                10, 7, -max(map(option.fontMetrics.horizontalAdvance, (self._sample, index.data()))) - 7, -7
            )
            painter.fillRect(box, translucent(theme().text, 0.08))
            painter.fillRect(
                box.adjusted(0, 0, (min(share, 1) - 1) * box.width(), 0), translucent(colour, 0.8)
            )
            if mark is not None:
                x = round(box.left() + mark * box.width())
                painter.fillRect(QRectF(x, box.top() - 7, 1, box.height() + 14), QColor(theme().text))


class WorkTable(Table):
    def __init__(self, session: Session) -> None:
        self._session = session
        self._columns = self._describe_columns()
        super().__init__(self._columns, several=True)
        self.placeholder = tr("Pollsters and assignments will be listed here.")
        self._sorting = (0, False)
        self._even_hours = self._longest_hours = 0.0
        self.setItemDelegateForColumn(HOURS_COLUMN, _Bars(self, self._hours_bar, "≈000.0"))
        self.setItemDelegateForColumn(PROGRESS_COLUMN, _Bars(self, self._progress_bar, "100%"))
        self.horizontalHeader().sectionPressed.disconnect()
        self.horizontalHeader().sectionClicked.connect(self._sort_by)
        self.picked.connect(self._pick_selected)
        # A row may be lit already, because one of its blocks is selected.
        self.clicked.connect(self._pick_selected)
        session.changed.connect(self._follow_project)
        session.view.selection_changed.connect(self._follow_selection)
        self._widths = [self.columnWidth(number) for number in range(len(self._columns))]
        self._show(self._arrange())

    def _describe_columns(self) -> list[Column[Holder]]:
        def figure(
            title: str,
            sample: str,
            value: Callable[[Figures], float],
            write: Callable[[float], str],
            **more: Any,
        ) -> Column[Holder]:
            def order(holder: Holder) -> float:
                return value(self._figures(holder))

            def text(holder: Holder) -> str:
                rough = sample.startswith("≈") and self._figures(holder).left.estimated
                return approximately(write(order(holder)), rough) if self._figures(holder).blocks else ""

            return Column(title, text, sample, numeric=True, order=order, **more)

        hours = tr(
            "Hours left: walking plus interviews. The bar allows for each pollster's share of a full "
            "workload, and the line marks an even split."
        )
        return [
            Column(tr("Name"), self._name, tip=self._about, icon=self._swatch, order=self._name_order),
            figure(tr("Blocks"), "0,000", lambda each: each.blocks, whole),
            figure(
                tr("Dwellings"),
                "00,000",
                lambda each: each.left.dwellings,
                lambda count: whole(count) if self._session.overview.has_counts else "–",
                about=tr("Dwellings left to visit."),
            ),
            figure(
                "km",
                "≈000.0",
                lambda each: each.left.km,
                tenths,
                about=tr("Kilometres left to walk. ≈ marks an estimate, until the route is solved."),
            ),
            figure(tr("Hours"), "≈000.0 000000", lambda each: each.left.hours, tenths, about=hours),
            figure(tr("Days"), "000", lambda each: each.left.days, whole, about=tr("Working days left.")),
            figure(
                tr("Progress"),
                "100% 000",
                lambda each: each.progress,
                percent,
                about=tr("The share of the blocks that is done."),
            ),
            Column(
                tr("Saving"),
                self._saving,
                "00% / 0.0%",
                numeric=True,
                about=tr("Against the zigzag: on the walk between blocks, and on the whole walk."),
                tip=lambda holder: self._saving(holder) and both_savings(self._figures(holder).left.saving),
                order=lambda holder: self._figures(holder).left.saving.between_blocks,
            ),
            Column(
                tr("Sheets"),
                lambda holder: "" if self._sheets_icon(holder) or holder == NOBODY else "–",
                "",
                about=tr("Whether the printed sheets still hold."),
                tip=self._about_sheets,
                icon=self._sheets_icon,
                order=lambda holder: SheetState.OUTDATED in self._sheet_states(holder),
            ),
        ]

    def ink(self, row: Holder) -> QColor | None:
        if row == NOBODY:
            return QColor(theme().warning)
        return QColor(theme().muted) if self._is_nested(row) or self._session.overview.is_out(row) else None

    def paper(self, row: Holder) -> QColor | None:
        return QColor(theme().warning_base) if row == NOBODY else None

    def resizeEvent(self, event: QResizeEvent) -> None:
        lacking = sum(self._widths[1:]) + NARROWEST_NAME_PX - self.viewport().width()
        for number in DISPENSABLE_COLUMNS:
            self.setColumnHidden(number, lacking > 0)
            lacking -= self._widths[number]
        super().resizeEvent(event)

    def _follow_project(self, change: Change) -> None:
        overview, rows = self._session.overview, self._arrange()
        edited = Change(change.before, replace(change.after, solutions=change.before.solutions))
        if rows == self.rows and not edited:
            solved = [Holder(None, number) for number in change.solutions]
            self.repaint_only({*solved, *map(overview.holder_of, change.solutions)}, HOURS_COLUMN)
        else:
            self._show(rows)

    def _show(self, rows: list[Holder]) -> None:
        self.set_rows(rows)
        self._follow_selection(scroll=False)

    def _arrange(self) -> list[Holder]:
        """The rows in order. It also sets the scale of the bars."""
        overview = self._session.overview
        column, descending = self._sorting
        order = self._columns[column].order or self._name_order
        rows = [NOBODY] if overview.project.members[None] else []
        ordered = sorted(overview.holders, key=order, reverse=descending)
        for holder in sorted(ordered, key=lambda each: each.pollster is None):
            own = overview.assignments(holder)
            nested = [Holder(None, number) for number in own] if len(own) > 1 else []
            rows += [holder, *sorted(nested, key=order, reverse=descending)]
        working = [each for each in overview.holders if self._figures(each).blocks]
        staffed = [each for each in working if each.pollster is not None]
        compared = [each for each in staffed or working if not overview.is_out(each)]
        shares = sum(map(self._share, compared))
        self._even_hours = sum(self._figures(each).left.hours for each in compared) / shares if shares else 0
        self._longest_hours = max(map(self._full_time_hours, overview.holders), default=0)
        return rows

    def _follow_selection(self, *, scroll: bool = True) -> None:
        view, work = self._session.view, self._session.project.work
        wanted = set(view.picked) or {Holder(None, work[key].assignment) for key in view.keys}
        listed = set(self.rows)
        shown = {
            each if each in listed else self._session.overview.holder_of(each.assignment) for each in wanted
        }
        self.show_selected(shown, scroll=scroll)

    def _pick_selected(self) -> None:
        self._session.view.pick(self.selected)

    def _sort_by(self, column: int) -> None:
        self._sorting = (column, not self._sorting[1] if column == self._sorting[0] else column != 0)
        self._show(self._arrange())

    def _figures(self, holder: Holder) -> Figures:
        return self._session.overview.figures(holder)

    def _is_nested(self, holder: Holder) -> bool:
        return self._session.project.pollster_of(holder.assignment) is not None

    def _share(self, holder: Holder) -> float:
        return 1.0 if holder.pollster is None else self._session.project.pollsters[holder.pollster].share

    def _full_time_hours(self, holder: Holder) -> float:
        return self._figures(holder).left.hours / self._share(holder)

    def _name_order(self, holder: Holder) -> str:
        return natural_order(self._session.overview.name(holder))

    def _name(self, holder: Holder) -> str:
        name = self._session.overview.name(holder)
        if self._is_nested(holder):
            return f"       {name}"
        if self._session.overview.is_out(holder):
            return tr("{name} (out)", name=name)
        return (
            name
            if holder.pollster is None
            else pollster_label(self._session.project.pollsters[holder.pollster])
        )

    def _failures(self, holder: Holder) -> list[str]:
        overview = self._session.overview
        own = [
            n for n in overview.assignments(holder) if overview.standings[n].route is RouteState.IMPOSSIBLE
        ]
        return [say(failure) for number in own if (failure := overview.project.solutions[number].failure)]

    def _about(self, holder: Holder) -> str:
        overview = self._session.overview
        lines = [overview.name(holder)]
        if holder.pollster is not None:
            pollster = overview.project.pollsters[holder.pollster]
            own = (overview.name(Holder(None, number)) for number in overview.assignments(holder))
            lines += [pollster.code, pollster.phone, *(tr("Assignment: {name}", name=name) for name in own)]
        elif holder != NOBODY and not self._is_nested(holder):
            lines.append(tr("This assignment has no pollster yet."))
        return "\n".join(filter(None, lines + self._failures(holder)))

    def _swatch(self, holder: Holder) -> QIcon | None:
        if holder == NOBODY:
            return icon("warning", theme().warning)
        if self._failures(holder):
            return icon("warning", theme().danger)
        return None if self._is_nested(holder) else swatch(self._session.colours[holder])

    def _saving(self, holder: Holder) -> str:
        left = self._figures(holder).left
        if not left.routes:
            return ""
        saving = left.saving
        return f"{percent(saving.between_blocks)} / {percent(saving.whole_walk)}"

    def _sheet_states(self, holder: Holder) -> set[SheetState]:
        overview = self._session.overview
        return {overview.standings[number].sheets for number in overview.assignments(holder)}

    def _sheets_icon(self, holder: Holder) -> QIcon | None:
        states = self._sheet_states(holder)
        if SheetState.OUTDATED in states:
            return icon("warning", theme().warning)
        return (
            icon("done", theme().accent) if states - {SheetState.NOT_NEEDED} == {SheetState.CURRENT} else None
        )

    def _about_sheets(self, holder: Holder) -> str:
        states, overview = self._sheet_states(holder), self._session.overview
        if SheetState.OUTDATED in states:
            return tr("The printed sheets are out of date.")
        if SheetState.UNPRINTED in states:
            return tr("The sheets have not been printed yet.")
        printed = overview.project.printed
        times = [printed[number].at for number in overview.assignments(holder) if number in printed]
        return tr("The sheets printed on {date} still hold.", date=moment(max(times))) if times else ""

    def _hours_bar(self, holder: Holder) -> Bar | None:
        if holder == NOBODY or self._is_nested(holder) or not self._longest_hours:
            return None
        hours = self._full_time_hours(holder)
        colour = theme().danger if hours > OVERLOAD * self._even_hours else theme().accent
        full = self._longest_hours
        return hours / full, colour, self._even_hours / full

    def _progress_bar(self, holder: Holder) -> Bar | None:
        figures = self._figures(holder)
        return (figures.progress, theme().accent, None) if figures.blocks else None
