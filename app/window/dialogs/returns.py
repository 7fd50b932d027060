"""Entering a stack of returned sheets with the keyboard or a scanner alone, and taking an entry back."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from heapq import nlargest

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialogButtonBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from app.operations.field.days import doubt_about, present_day
from app.operations.field.entry import (
    Sheet,
    about_passed,
    about_result,
    enter_sheets,
    newly_done_by_others,
    overrules,
)
from app.operations.field.marking import reports_of_day, take_back
from app.operations.field.up_to import paper_name, papers_with
from app.operations.history import describe_report
from app.operations.lookup import find_block
from app.window.dialogs.form import Dialog
from app.window.dialogs.sheet_form import SheetForm
from app.window.kit.text import plain_label, say, tr, trn
from app.window.kit.theme import icon, theme
from app.window.panels.block_table import status_icon
from app.window.state.session import Session
from solver.errors import InputError, RecorridoError
from storage.project.packets import PrintedPacket
from storage.project.records import Status
from storage.project.reports import Report

EARLIER_LISTED = 200
_REPORTS = Qt.ItemDataRole.UserRole
_STATUS_KEYS = {Qt.Key.Key_F2: Status.DONE, Qt.Key.Key_F3: Status.PARTIAL, Qt.Key.Key_F4: Status.REVISIT}


class ReturnsDialog(Dialog):
    """Fill in what the sheet says, then scan it. Enter saves it, whichever field the key went into."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        about = tr("Fill in what the sheet says. Then scan its barcode, or type its key and press Enter.")
        # Fixed on opening: a short number must not change its meaning with every sheet.
        self._within = session.view.focus
        if self._within is not None:
            name = session.overview.title(self._within)
            about += " " + tr("For blocks of {name}, the block's number is enough.", name=name)
        super().__init__(parent, tr("Returned sheets"), about=about)
        self._session = session
        self._waiting: Sheet | None = None
        """One that would mark other stops too, or has an odd date, until she confirms it."""
        self._papers: Sequence[PrintedPacket] = ()
        self._trusted_days: set[date | None] = set()
        self.form = SheetForm()
        self.status, self.note, self.up_to_here = self.form.status, self.form.note, self.form.up_to
        self.key = QLineEdit()
        self.form.rows.addRow(tr("Key"), self.key)
        self.paper = QComboBox()
        self.paper.hide()
        self.paper.activated.connect(self._choose_paper)
        self.log = QListWidget()
        self.log.setWordWrap(True)
        self.log.setIconSize(QSize(18, 18))
        self.log.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.log.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.log.setMinimumHeight(48)
        keys = tr(
            "F2 done · F3 partly done · F4 to revisit · F5 up to here · F6 count · ↑↓ and Ctrl+Z take back"
        )
        for widget in (self.form, plain_label(keys, wrap=True, role="muted"), self.paper):
            self.body.addWidget(widget)
        self.body.addWidget(self.log, 1)
        self.take_back = self.buttons.addButton(tr("Take back"), QDialogButtonBox.ButtonRole.ResetRole)
        self.take_back.setAutoDefault(False)
        self.take_back.setToolTip(
            tr("The entry that is selected, the one whose key is typed, or else the last")
        )
        self.take_back.clicked.connect(self._take_back)
        for button in (*self.status.buttons.values(), self.up_to_here, self.take_back):
            button.clicked.connect(self.key.setFocus)
        for field in (self.key, *self.form.fields):
            field.installEventFilter(self)
        self._list_earlier()
        self.key.setFocus()
        self.resize(660, 560)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and event.matches(QKeySequence.StandardKey.Undo)
        ):
            self._take_back()
            return True
        return super().eventFilter(watched, event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._submit()
        elif key is Qt.Key.Key_Escape and self._waiting:
            self._stop_waiting(dropped=True)
        elif key in _STATUS_KEYS:
            self.status.buttons[_STATUS_KEYS[key]].setChecked(True)
        elif key is Qt.Key.Key_F5:
            self.up_to_here.toggle()
        elif key is Qt.Key.Key_F6:
            self.form.found.setFocus()
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            row = self.log.currentRow() + (1 if key is Qt.Key.Key_Down else -1)
            self.log.setCurrentRow(min(max(row, -1), self.log.count() - 1))
        elif event.text().isprintable() and event.text().strip():
            # A scan while a button has the focus.
            self.key.setFocus()
            self.key.insert(event.text())
        else:
            super().keyPressEvent(event)

    def _submit(self) -> None:
        project = self._session.project
        keys = [*project.work, *project.former_keys]
        scanned = next((field.take_scan(keys) for field in self.form.fields if field.hasFocus()), "")
        typed = scanned or self.key.text().strip()
        self.key.clear()
        self.key.setFocus()
        try:
            key = find_block(project, typed, within=self._within, reported=True) if typed else None
            if self._waiting and key in (None, self._waiting.unit):
                # She may have mended what was queried.
                sheet = replace(self.form.sheet(self._waiting.unit), paper=self._waiting.paper)
                if sheet == self._waiting:
                    self._enter(sheet)
                else:
                    self._propose(replace(sheet, paper=None))
            elif key is not None:
                self._stop_waiting(dropped=True)
                self._propose(self.form.sheet(key))
        except RecorridoError as error:
            self._refuse(error)

    def _propose(self, sheet: Sheet) -> None:
        project = self._session.project
        told = [say(remark) for remark in about_passed(project, sheet)] if sheet.up_to else []
        if sheet.day and sheet.day not in self._trusted_days:
            if doubt := doubt_about(project, sheet.day):
                told.insert(0, say(doubt))
            elif sheet.day > present_day(project):
                told.insert(0, tr("That day has not come yet") + ".")
        if not told and sheet.paper is None:
            self._enter(sheet)
            return
        self._waiting = sheet
        self.form.hold()
        self.complain(" ".join([*told, tr("Press Enter or scan it again to confirm, or Esc to leave it.")]))
        if sheet.paper is None:
            self._papers = papers_with(project, sheet.unit)[::-1]
            self.paper.clear()
            self.paper.addItems(
                [tr("Which paper is the sheet from?"), *(say(paper_name(each)) for each in self._papers)]
            )
            self.paper.setVisible(sheet.up_to and len(self._papers) > 1)

    def _choose_paper(self, index: int) -> None:
        if self._waiting:
            self._propose(replace(self._waiting, paper=self._papers[index - 1] if index else None))
        self.key.setFocus()

    def _stop_waiting(self, *, dropped: bool = False) -> None:
        if self._waiting and dropped:
            self._tell(icon("warning", theme().warning), tr("{key} was not entered.", key=self._waiting.unit))
            self.form.clear_what_was_held()
        self._waiting = None
        self.paper.hide()
        self.complain("")

    def _enter(self, sheet: Sheet) -> None:
        session = self._session
        change = session.desk.apply(enter_sheets, [sheet])
        self._trusted_days.add(sheet.day)
        self._stop_waiting()
        self.form.clear()
        reports = [each for id_ in change.reports if not (each := change.after.reports[id_]).taken_back]
        said = Report(
            sheet.unit,
            sheet.day or date.today(),
            sheet.status,
            sheet.found,
            sheet.left,
            sheet.sides_left,
            sheet.note,
        )
        parts = [self._line(said)]
        if not change:
            parts.append(tr("it was marked so already"))
        elif earlier := len(change.work - {sheet.unit}) if sheet.up_to else 0:
            parts.append(trn("with {n} block before it", "with {n} blocks before it", earlier))
        remarks = [
            say(remark)
            for remark in (
                *about_result(change.after, sheet),
                *newly_done_by_others(change.before, change.after),
            )
        ]
        if (prevailing := change.after.report_on(sheet.unit)) and overrules(prevailing, sheet):
            remarks.append(tr("If that one is wrong, type the key and press Ctrl+Z."))
        picture = icon("warning", theme().warning) if remarks else status_icon(sheet.status)
        self._tell(picture, "\n".join([" · ".join(parts), *remarks]), reports)
        if sheet.unit in session.project.work:
            session.view.select([sheet.unit], reveal=True)

    def _take_back(self) -> None:
        project, typed = self._session.project, self.key.text().strip()
        lines = (
            [self.log.currentItem()]
            if self.log.currentItem()
            else map(self.log.item, range(self.log.count()))
        )
        try:
            if typed:
                reports = reports_of_day(
                    project, find_block(project, typed, within=self._within, reported=True)
                )
            else:
                reports = next((standing for line in lines if (standing := self._standing(line))), [])
            if not reports:
                return
            change = self._session.desk.apply(take_back, reports)
        except RecorridoError as error:
            self._refuse(error)
            return
        self.key.clear()
        for line in map(self.log.item, range(self.log.count())):
            if line.data(_REPORTS) and not self._standing(line):
                font = line.font()
                font.setStrikeOut(True)
                line.setFont(font)
        first = min(reports, key=lambda report: report.implied_by is not None)
        changed = trn("{n} block was changed.", "{n} blocks were changed.", len(change.work | {first.unit}))
        self._tell(icon("undo"), f"{tr('Taken back: {entry}', entry=self._line(first))}. {changed}")

    def _standing(self, line: QListWidgetItem) -> list[Report]:
        reports = self._session.project.reports
        return [
            reports[id_]
            for id_ in line.data(_REPORTS) or ()
            if id_ in reports and not reports[id_].taken_back
        ]

    def _list_earlier(self) -> None:
        """So that a wrong entry can be found, and taken back, on a later day."""
        reports = self._session.project.reports.values()
        written = (each for each in reports if each.entered and not each.taken_back and not each.implied_by)
        for report in nlargest(EARLIER_LISTED, written, key=lambda each: each.entered or 0)[::-1]:
            self._tell(status_icon(report.status), self._line(report), [report], theme().muted)

    def _line(self, report: Report) -> str:
        session = self._session
        work = session.project.work.get(report.unit)
        holder = session.overview.name(session.overview.holder_of(work.assignment)) if work else ""
        return " · ".join(filter(None, [report.unit, say(describe_report(report)), report.note, holder]))

    def _refuse(self, error: RecorridoError) -> None:
        QApplication.beep()
        self._tell(icon("warning", theme().danger), say(error.message), colour=theme().danger)
        if not isinstance(error, InputError):
            self._session.failed.emit(error)

    def _tell(self, picture: QIcon, text: str, reports: Iterable[Report] = (), colour: str = "") -> None:
        line = QListWidgetItem(picture, text)
        line.setData(_REPORTS, [report.id for report in reports])
        if colour:
            line.setForeground(QColor(colour))
        self.log.insertItem(0, line)
        self.log.setCurrentRow(-1)
        self.log.scrollToTop()
