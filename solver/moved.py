"""Where the modules and names of earlier releases are now, so that their old import paths keep working.

It serves all four packages, and lives in the one that the others import.
"""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

MOVED = {
    # A module, or one name in it as "module:name".
    "app.operations.cartography": "app.operations.ground.cartography",
    "app.operations.importing": "app.operations.importing.applying",
    "app.operations.importing_changes": "app.operations.importing.changes",
    "app.operations.importing_draft": "app.operations.importing.draft",
    "app.operations.importing_people": "app.operations.importing.people",
    "app.operations.importing_report": "app.operations.importing.report",
    "app.operations.marking": "app.operations.field.marking",
    "app.operations.printed": "app.operations.printing.printed",
    "app.operations.printing": "app.operations.printing.run",
    "app.operations.routes": "app.operations.routing.routes",
    "app.operations.sharing": "app.operations.sharing.proposals",
    "app.operations.sharing_assignments": "app.operations.sharing.assignments",
    "app.operations.sharing_drafts": "app.operations.sharing.drafts",
    "app.operations.solving": "app.operations.routing.solving",
    "app.operations.steering": "app.operations.routing.steering",
    "app.window.alerts": "app.window.kit.alerts",
    "app.window.application": "app.window.shell.application",
    "app.window.background": "app.window.kit.background",
    "app.window.collector": "app.window.shell.collector",
    "app.window.crashes": "app.window.shell.crashes",
    "app.window.figures": "app.window.kit.figures",
    "app.window.guide": "app.window.shell.guide",
    "app.window.layouts": "app.window.kit.layouts",
    "app.window.main_window": "app.window.shell.main_window",
    "app.window.menus": "app.window.shell.menus",
    "app.window.ordering": "app.operations.routing.ordering",
    "app.window.overview": "app.window.state.overview",
    "app.window.preferences": "app.window.state.preferences",
    "app.window.projects": "app.window.shell.projects",
    "app.window.reassigning": "app.window.state.reassigning",
    "app.window.session": "app.window.state.session",
    "app.window.snapping": "app.operations.routing.snapping",
    "app.window.solving": "app.window.state.solving",
    "app.window.table": "app.window.kit.table",
    "app.window.text": "app.window.kit.text",
    "app.window.theme": "app.window.kit.theme",
    "app.window.view_state": "app.window.state.view_state",
    "app.window.warm_up": "app.window.shell.warm_up",
    "app.window.welcome": "app.window.shell.welcome",
    "app.window.workspace": "app.window.shell.workspace",
    "printing.atlas": "printing.maps.atlas",
    "printing.barcode": "printing.drawing.barcode",
    "printing.block_sheets": "printing.pages.former",
    "printing.direction_pages": "printing.pages.former",
    "printing.directions": "printing.directions.stops",
    "printing.document": "printing.pages.document",
    "printing.figures": "printing.pages.figures",
    "printing.gazetteer": "printing.directions.gazetteer",
    "printing.itinerary": "printing.pages.itinerary",
    "printing.labels": "printing.maps.labels",
    "printing.legend": "printing.maps.legend",
    "printing.legs": "printing.directions.legs",
    "printing.lettering": "printing.drawing.lettering",
    "printing.overview": "printing.pages.overview",
    "printing.pages.block_sheets": "printing.pages.former",
    "printing.pages.direction_pages": "printing.pages.former",
    "printing.pages.point_sheets": "printing.pages.former",
    "printing.paper": "printing.drawing.paper",
    "printing.patches": "printing.maps.patches",
    "printing.pen": "printing.drawing.pen",
    "printing.route_map": "printing.pages.route_map",
    "printing.rows": "printing.drawing.rows",
    "printing.sheet_map": "printing.maps.sheet_map",
    "printing.sketch": "printing.maps.sketch",
    "printing.symbols": "printing.drawing.symbols",
    "printing.totals": "printing.pages.totals",
    "printing.wording": "printing.directions.wording",
    "printing.workloads": "printing.pages.workloads",
    "solver.methods.piece:Stretch": "solver.methods.piece:Piece",
    "solver.methods.ruin:Landscape": "solver.methods.ruin:Lookups",
    "solver.methods.stretch": "solver.methods.piece",
    "solver.methods.table:Table": "solver.methods.table:CostTable",
    "storage.exporters.spreadsheets:WIDEST_COLUMN": "storage.exporters.workbook:WIDEST_COLUMN",
    "storage.project.lineage:Effort": "storage.project.part_states",
    "storage.project.lineage:Inheritance": "storage.project.ledger",
    "storage.project.lineage:PartState": "storage.project.part_states",
    "storage.readers.block_rows": "storage.readers.tables.block_rows",
    "storage.readers.blocks": "storage.readers.blocks.polygons",
    "storage.readers.counts": "storage.readers.values.counts",
    "storage.readers.crs": "storage.readers.projections.crs",
    "storage.readers.crs_search": "storage.readers.projections.crs_search",
    "storage.readers.division": "storage.readers.tables.division",
    "storage.readers.dwellings": "storage.readers.tables.dwellings",
    "storage.readers.enclosures": "storage.readers.blocks.enclosures",
    "storage.readers.guessing": "storage.readers.guessing.roles",
    "storage.readers.key_matching": "storage.readers.tables.key_matching",
    "storage.readers.keys": "storage.readers.values.keys",
    "storage.readers.labels": "storage.readers.values.labels",
    "storage.readers.layers": "storage.readers.basics.layers",
    "storage.readers.limits": "storage.readers.basics.limits",
    "storage.readers.notes": "storage.readers.basics.notes",
    "storage.readers.numbering": "storage.readers.blocks.numbering",
    "storage.readers.plane": "storage.readers.projections.plane",
    "storage.readers.reading:F": "storage.readers.steps",
    "storage.readers.repair": "storage.readers.blocks.repair",
    "storage.readers.roster": "storage.readers.tables.roster",
    "storage.readers.selection": "storage.readers.blocks.selection",
    "storage.readers.services": "storage.readers.surroundings.services",
    "storage.readers.street_names": "storage.readers.values.street_names",
    "storage.readers.surroundings": "storage.readers.surroundings.features",
    "storage.readers.table": "storage.readers.basics.table",
    "storage.readers.text": "storage.readers.basics.text",
    "storage.readers.titles": "storage.readers.values.titles",
    "storage.readers.vocabulary": "storage.readers.values.vocabulary",
}


def keep_old_names(module: str) -> None:
    """Called by a module that lost names to others, and by a package that took a moved module's name."""

    def find(name: str) -> object:
        home, _, new_name = MOVED.get(f"{module}:{name}", MOVED.get(module, "")).partition(":")
        if not home or name.startswith("_"):
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        # `from package import submodule` asks here first, perhaps while `home` is half imported.
        if not new_name and _is_submodule(module, name):
            raise AttributeError(f"module {module!r} has not imported {name!r}")
        return getattr(importlib.import_module(home), new_name or name)

    # Set from here, as a type checker would let any name pass in a module that defines it.
    vars(sys.modules[module])["__getattr__"] = find


def _is_submodule(module: str, name: str) -> bool:
    return hasattr(sys.modules[module], "__path__") and find_spec(f"{module}.{name}") is not None


class _OldPaths(MetaPathFinder, Loader):
    """Asked last, so only for a module that no longer exists. The old path gives the new module itself."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


sys.meta_path.append(_OldPaths())
