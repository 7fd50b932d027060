"""Where files come from, and go: pickers that return at once, and drops."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from app.window.text import tr

OnChosen = Callable[[list[Path]], object]

_EXTENSIONS = (
    *("zip", "shp", "gpkg", "geojson", "json", "kml", "kmz", "osm", "pbf"),
    *("csv", "tsv", "txt", "xlsx", "xlsm", "dbf"),
)


def file_filter() -> str:
    patterns = " ".join(f"*.{extension} *.{extension.upper()}" for extension in _EXTENSIONS)
    return tr("Maps and tables") + f" ({patterns});;" + tr("All files") + " (*)"


def choose_files(parent: QWidget, on_chosen: OnChosen) -> QFileDialog:
    picker = _picker(parent, tr("Choose the files to import"), on_chosen)
    picker.setFileMode(QFileDialog.FileMode.ExistingFiles)
    picker.setNameFilter(file_filter())
    picker.setOption(QFileDialog.Option.HideNameFilterDetails)
    picker.open()
    return picker


def choose_folder(parent: QWidget, on_chosen: OnChosen) -> QFileDialog:
    picker = _picker(parent, tr("Choose the folder to import"), on_chosen)
    picker.setFileMode(QFileDialog.FileMode.Directory)
    picker.open()
    return picker


def choose_report_file(parent: QWidget, folder: Path, on_chosen: OnChosen) -> QFileDialog:
    picker = _picker(parent, tr("Save the report"), on_chosen)
    picker.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    picker.setDefaultSuffix("txt")
    picker.selectFile(str(folder / tr("Import report")) + ".txt")
    picker.open()
    return picker


def dropped_paths(dropped: QMimeData) -> list[Path]:
    """Files and folders only: a link dragged from a browser is not fetched."""
    return [Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()]


def _picker(parent: QWidget, title: str, on_chosen: OnChosen) -> QFileDialog:
    picker = QFileDialog(parent, title)
    picker.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    picker.accepted.connect(lambda: on_chosen([Path(name) for name in picker.selectedFiles()]))
    return picker
