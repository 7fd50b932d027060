"""Exporting the corrections of the map, for head office."""

from dataclasses import replace
from pathlib import Path

from app.operations.exporting import check_not_a_project, checked_suffix
from solver.errors import InputError
from solver.messages import ENGLISH, Language, msg
from storage.exporters.geojson import write_table_geojson
from storage.exporters.map_edits import edit_layer, edit_list
from storage.exporters.spreadsheets import write_table_csv
from storage.exporters.workbook import write_workbook
from storage.files import writing
from storage.project.records import Project

_SUFFIXES = (".geojson", ".xlsx", ".csv")


def export_corrections(project: Project, path: Path, language: Language = ENGLISH) -> None:
    """As a layer to a .geojson file, and as a list to an .xlsx or .csv file."""
    suffix = checked_suffix(path, _SUFFIXES)
    if not project.map_edits:
        raise InputError(msg("No block or street was corrected, so there is nothing to export."))
    check_not_a_project(path)
    listed = edit_list(project.map_edits, project.projection, language)
    with writing(path) as file:
        if suffix == ".geojson":
            write_table_geojson(edit_layer(project.map_edits), project.projection, file)
        elif suffix == ".xlsx":
            write_workbook(project.cartography.place, [listed], language, file)
        else:
            columns = [replace(each, field=language(each.heading)) for each in listed.columns]
            write_table_csv(replace(listed, columns=columns), file)
