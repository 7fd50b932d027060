"""There is no printer here, so Qt's PDF engine stands in, and is made to act as Windows' does."""

from io import BytesIO

import pytest
from PySide6.QtCore import qWarning
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QMessageBox, QWidget
from reportlab.pdfgen.canvas import Canvas

from app.window.printing import printer as printers
from solver.errors import RecorridoError
from solver.progress import Progress


@pytest.fixture
def printer(qapp, tmp_path):
    printer = QPrinter()
    printer.setOutputFileName(str(tmp_path / "spool.pdf"))
    return printer


@pytest.fixture
def three_pages():
    stream = BytesIO()
    canvas = Canvas(stream, pagesize=(72, 72))
    for _ in range(3):
        canvas.showPage()
    canvas.save()
    return stream.getvalue()


def test_on_windows_with_no_printer_the_user_is_told_what_to_do(printer, qtbot, monkeypatch):
    monkeypatch.setattr(printers, "_DIALOG_NEEDS_A_PRINTER", True)
    qtbot.addWidget(parent := QWidget())
    printers.choose_printer(parent, printer, pytest.fail)
    assert "no printer installed" in parent.findChild(QMessageBox).text()
    assert not parent.findChild(QPrintDialog)


def test_a_failure_that_the_engine_only_logs_is_a_failure(printer, three_pages):
    def fail_at_the_end(_, done, total):
        if done == total - 1:
            qWarning("QWin32PrintEngine::end: EndDoc failed")

    assert printers.send_to_printer(printer, three_pages, Progress())
    with pytest.raises(printers.PrinterError):
        printers.send_to_printer(printer, three_pages, Progress(fail_at_the_end))


def test_a_cancelled_job_tells_of_the_pages_that_cannot_be_taken_back(printer, three_pages, monkeypatch):
    monkeypatch.setattr(printer, "outputFormat", lambda: QPrinter.OutputFormat.NativeFormat)
    progress = Progress(lambda _, done, __: done == 1 and progress.cancel())
    with pytest.raises(RecorridoError, match=r"already has the first pages \([12] of 3\)"):
        printers.send_to_printer(printer, three_pages, progress)
