"""The window's model, `status`, the report, the export and the paper, held against each other."""

import csv
import re
from collections import Counter
from contextlib import redirect_stdout
from datetime import date
from io import StringIO

from app.cli.entry import main
from app.operations.exporting import export
from app.operations.routing.routes import current_route
from app.operations.schedule.reporting import write_report
from app.window.state.overview import Holder, Overview
from solver.days import split_days
from solver.messages import ENGLISH


def every_figure_has_one_value(world):
    project = world.project
    if world.checked == (project, date.today()):
        return
    world.checked = project, date.today()
    world.overview = window = Overview(project, world.overview)
    outlook = window.outlook

    write_report(project, world.folder / "report.csv")
    export(world.main.desk, world.folder / "units.csv")
    (*rows, total), units = (_read(world.folder / name) for name in ("report.csv", "units.csv"))
    *status, status_total = _status(world.main.desk.path)
    finished = [unit for unit in units if unit["status"] == "done"]

    assert (window.total.blocks, window.total.done) == _blocks(total) == (len(units), len(finished))
    assert _blocks(status_total) == _blocks(total)
    assert (total["finish_date"], status_total["finish"]) == _finish(outlook.finish)
    reported = sum(int(unit.get("found") or 0) for unit in units)
    assert reported <= int(total["dwellings_found"] or 0)  # A unit that was begun may have been left out.
    if not outlook.pace.staffed:
        return
    done_by = Counter(unit["done_by"] for unit in finished)
    for (number, line), row in zip(outlook.workers.items(), rows, strict=True):
        own = [each for each in status if each["pollster"] == row["pollster"] == line.name]
        assert int(row["blocks_done"]) == done_by[line.name] == sum(each["blocks_done"] for each in own)
        assert int(row["blocks"]) == len(line.keys) == sum(each["blocks"] for each in own)
        assert {(row["finish_date"], each["finish"]) for each in own} <= {_finish(line.finish)}
        if number in project.pollsters:
            figures = window.figures(Holder(number))
            assert (figures.blocks, figures.done) == _blocks(row)
            assert round(figures.left.hours, 3) == float(row["hours_left"])
            _last_stop_is_on_the_finish(project, outlook, number)
    at_work = [line for line in (*outlook.workers.values(), outlook.unstaffed) if line.figures.left.blocks]
    if at_work and all(line.finish for line in at_work):
        assert outlook.finish.day == max(line.finish.day for line in at_work)


def _last_stop_is_on_the_finish(project, outlook, pollster):
    last = max(filter(project.left, project.assignments_of(pollster)), default=None)
    if last and (route := current_route(project, last)) and not project.pollsters[pollster].out:
        days = split_days(route, project.dwellings_left, project.pace_of(last))
        finish = outlook.finish_of([pollster])
        assert outlook.dates_of(last, len(days))[-1:] == ((finish.day,) if finish else ())


def _read(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def _blocks(row):
    return int(row["blocks"]), int(row["blocks_done"])


def _finish(finish):
    return (str(finish.day), finish.day_and_delay(ENGLISH)) if finish else ("", "")


def _status(path):
    with redirect_stdout(StringIO()) as said:
        assert main(["status", str(path)]) == 0
    heading, *lines = said.getvalue().split("\n\n")[0].splitlines()
    rows = []
    for line in lines:
        name, blocks, done = re.match(r"(.*?)  +(\d+) +(\d+) ", line[heading.index("Pollster") :]).groups()
        finish = line[heading.index("Finish") :] if "Finish" in heading else ""
        rows.append({"pollster": name, "blocks": int(blocks), "blocks_done": int(done), "finish": finish})
    return rows
