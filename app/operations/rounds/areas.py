"""Each area's figures, as one round hands them to the next."""

from collections import defaultdict

from app.operations.summary import reports_left_out
from storage.project.records import Project, Status
from storage.project.results import added_up, results_of
from storage.project.rounds import AreaFigures


def area_figures(project: Project) -> dict[str, AreaFigures]:
    """Add up the units of each area, with those that were worked on and have since been left out."""
    by_area = defaultdict(list)
    for key in (*project.work, *reports_left_out(project)):
        by_area[project.town.units[key].area].append(project.report_on(key))
    figures = {}
    for area, reports in sorted(by_area.items()):
        done = [each for each in reports if each and each.status is Status.DONE]
        counts = [each.found for each in done if each.found is not None]
        results = added_up(map(results_of, reports))
        figures[area] = AreaFigures(len(reports), len(done), len(counts), sum(counts), results)
    return figures
