"""The manual keeps up with the product."""

import re
from pathlib import Path

import pytest
from babel.messages.pofile import read_po

from app.languages import CATALOGUES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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


def test_the_example_of_the_solver_runs():
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "architecture.md").read_text("utf-8"), re.DOTALL
    )
    names = {}
    exec(example, names)
    assert set(names["route"].order) == {"a", "b"}
