"""`recorrido import`, and the report's length."""

from app.operations.desk import Desk
from tests.samples import KEYS, block_rows, square, street_rows, write_geojson, write_text


def test_files_are_added_to_a_project_and_a_dry_run_stores_nothing(run, refused, tmp_path):
    path = Desk.create(tmp_path / "p.recorrido").path
    blocks = write_geojson(tmp_path / "m.geojson", block_rows())
    assert run("import", path, blocks, write_geojson(tmp_path / "c.geojson", street_rows())).status == 0
    keys = write_text(tmp_path / "k.csv", f"CVEGEO\n{KEYS[0]}")
    assert "No longer visited" in run("import", path, "--sample", keys, "--dry-run").out
    assert len(Desk.open(path).project.work) == 6
    assert "--sample" in refused("import", path, "--division", keys)
    run("import", path, "--only", keys)
    project = Desk.open(path).project
    assert (list(project.work), len(project.town.blocks), len(project.town.streets)) == (KEYS[:1], 6, 3)


def test_a_long_report_is_summarised_with_the_whole_one_step_away(run, tmp_path):
    rows = [({"clave": f"K{at}", "zona": "A", "viviendas": f"x{at}"}, square(at)) for at in range(60)]
    path = write_geojson(tmp_path / "m.geojson", rows)
    summary, full = run("inspect", path).out, run("inspect", path, "--full").out
    assert len(summary.splitlines()) < 20
    assert "--full" in summary
    assert full.count("is not a count") == 60
