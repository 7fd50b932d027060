"""The import report, with a link from each note to its place on the map."""

from collections.abc import Iterator
from html import escape

from PySide6.QtCore import QUrl, Signal
from PySide6.QtWidgets import QTextBrowser

from app.operations.importing.draft import Preview
from app.operations.importing.report import grouped, more_like_it, sections, whereabouts
from app.window.kit.text import language, say, tr
from app.window.kit.theme import theme
from storage.readers.basics.notes import Note

FOLDED_NOTES = 3
UNFOLDED_NOTES = 300
"""Of one kind. The saved report has them all."""


class ReportView(QTextBrowser):
    note_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self._sections: list[tuple[str, list[int]]] = []
        self._groups: list[list[Note]] = []
        self._unfolded: set[int] = set()
        self.document().setDocumentMargin(8)
        self.anchorClicked.connect(self._follow)

    def show_preview(self, preview: Preview) -> None:
        self._sections, self._groups, self._unfolded = [], [], set()
        for heading, notes in sections(preview.contents, preview.changes):
            first = len(self._groups)
            self._groups += grouped(notes)
            self._sections.append((say(heading), list(range(first, len(self._groups)))))
        self._write()

    def _write(self) -> None:
        parts = [
            f"<p style='margin:4px 0 2px'><b>{heading}</b></p>"
            + "".join(line for number in numbers for line in self._lines(number))
            for heading, numbers in self._sections
        ]
        self.setHtml("".join(parts) or escape(tr("Everything was read, with nothing to mend or leave out.")))

    def _lines(self, number: int) -> Iterator[str]:
        group = self._groups[number]
        shown = group[: UNFOLDED_NOTES if number in self._unfolded else FOLDED_NOTES]
        for position, note in enumerate(shown):
            where = whereabouts(note, language(), brief=True)
            parts = [
                _coloured(f"{where}:", theme().muted) if where else "",
                _coloured(say(note.message), theme().warning if note.warning else theme().text),
                _link(f"note:{number}/{position}", tr("Show on the map")) if note.place else "",
            ]
            yield _line(" ".join(filter(None, parts)))
        if hidden := len(group) - len(shown):
            more = say(more_like_it(hidden))
            if number in self._unfolded:
                yield _line(escape(more + " " + tr("Save the report to see them all.")))
            else:
                yield _line(_link(f"more:{number}", more))

    def _follow(self, link: QUrl) -> None:
        number, _, position = link.path().partition("/")
        if link.scheme() == "note":
            self.note_chosen.emit(self._groups[int(number)][int(position)])
            return
        self._unfolded.add(int(number))
        scrolled = self.verticalScrollBar().value()
        self._write()
        self.verticalScrollBar().setValue(scrolled)


def _line(markup: str) -> str:
    return f"<p style='margin:0 0 3px 10px'>{markup}</p>"


def _coloured(text: str, colour: str) -> str:
    return f"<span style='color:{colour}'>{escape(text)}</span>"


def _link(target: str, text: str) -> str:
    return f"<a href='{target}'>{escape(text).replace(' ', '&nbsp;')}</a>"
