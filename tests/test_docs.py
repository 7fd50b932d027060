"""The manual keeps up with the product."""

import re
from pathlib import Path

import pytest
from babel.messages.pofile import read_po

import app
import printing
import solver
import storage
from app.languages import CATALOGUES
from tests.projects import grid_project

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LIBRARY = (ROOT / "docs" / "library.md").read_text("utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


@pytest.mark.parametrize(("language", "side"), [("en", "id"), ("es", "string")])
def test_the_guide_names_buttons_and_menus_as_the_window_does(language, side):
    captions = set()
    for path in (CATALOGUES / "es").glob("*.po"):
        with path.open("rb") as file:
            texts = (getattr(entry, side) for entry in read_po(file) if not entry.pluralizable)
            captions |= {text.replace("&", "").rstrip("…") for text in texts}
    named = re.findall(r"\*\*(.+?)…?\*\*", (ROOT / "docs" / f"guide.{language}.md").read_text("utf-8"))
    assert named
    assert not set(named) - captions


def test_the_examples_of_the_library_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app.export(
        app.Desk.create(Path("grid.recorrido"), grid_project()), Path("blocks.geojson"), blocks_only=True
    )
    names = {}
    for example in re.findall(r"```python\n(.*?)```", LIBRARY, re.DOTALL):
        exec(example, names)
    assert [path.exists() for path in names["packets"].files] == [True] * 3
    assert all("volante 1" in path.name for path in names["slips"].files)
    assert len(names["slips"].files) == 2
    assert set(names["route"].order) == {"a", "b"}


@pytest.mark.parametrize("package", [app, printing, solver, storage], ids=lambda package: package.__name__)
def test_each_listed_name_is_on_the_page_with_a_docstring_and_a_type(package):
    source = Path(package.__file__).read_text("utf-8")
    for name in package.__all__:
        assert f"`{name}`" in LIBRARY
        assert f"import {name} as {name}" in source
        # A dataclass with no docstring gets its signature for one.
        assert not (getattr(package, name).__doc__ or f"{name}(").startswith(f"{name}("), name
    assert Path(package.__file__).with_name("py.typed").exists()
