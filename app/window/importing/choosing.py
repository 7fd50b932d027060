"""Where files come from, and go: pickers that return at once, and drops."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QFileDialog, QWidget

from app.window.dialogs.files import file_dialog
from app.window.kit.alerts import show_dialog
from app.window.kit.text import tr

OnChosen = Callable[[list[Path]], object]

_EXTENSIONS = (
    *("zip", "shp", "gpkg", "geojson", "json", "kml", "kmz", "osm", "pbf", "gpx"),
    *("topojson", "js", "tab", "mif", "gdbtable", "fgb", "dxf"),
    *("csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "dbf"),
)


def file_filter() -> str:
    patterns = " ".join(f"*.{extension} *.{extension.upper()}" for extension in _EXTENSIONS)
    return tr("Maps and tables") + f" ({patterns});;" + tr("All files") + " (*)"


def choose_files(parent: QWidget, on_chosen: OnChosen) -> None:
    picker = file_dialog(parent, tr("Choose the files to import"), on_chosen)
    picker.setFileMode(QFileDialog.FileMode.ExistingFiles)
    picker.setNameFilter(file_filter())
    picker.setOption(QFileDialog.Option.HideNameFilterDetails)
    show_dialog(picker)


def choose_folder(parent: QWidget, on_chosen: OnChosen) -> None:
    picker = file_dialog(parent, tr("Choose the folder to import"), on_chosen)
    picker.setFileMode(QFileDialog.FileMode.Directory)
    show_dialog(picker)


def choose_report_file(parent: QWidget, folder: Path, on_chosen: OnChosen) -> None:
    picker = file_dialog(parent, tr("Save the report"), on_chosen)
    picker.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    picker.setDefaultSuffix("txt")
    picker.selectFile(str(folder / tr("Import report")) + ".txt")
    show_dialog(picker)


def dropped_paths(dropped: QMimeData) -> list[Path]:
    """Files and folders only: a link dragged from a browser is not fetched."""
    return [Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()]
