"""Every relative link in the README and the manual leads to a file, and to a heading if it names one."""

import re
from pathlib import Path

import pytest

from tests.support.cases import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def prose(page: Path) -> str:
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text(encoding="utf-8"))


def links(page: Path) -> list[tuple[Path, str]]:
    """Return the file and the anchor of each relative link, whether it is inline or a reference."""
    found = re.findall(r"\]\(([^)\s]+)", prose(page)) + re.findall(r"(?m)^\[[^]]+\]: +(\S+)", prose(page))
    parts = [link.partition("#") for link in found if not re.match(r"[a-z]+:", link)]
    return [((page.parent / path).resolve() if path else page.resolve(), anchor) for path, _, anchor in parts]


def anchors(page: Path) -> set[str]:
    """Return the anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    return {re.sub(r"[^\w -]", "", re.sub(r"\]\(.*?\)", "", text)).lower().replace(" ", "-") for text in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_resolves(page):
    assert [file for file, _ in links(page) if not file.exists()] == []
    named = [(file, anchor) for file, anchor in links(page) if anchor and file.suffix == ".md"]
    assert [(file, anchor) for file, anchor in named if anchor not in anchors(file)] == []


def test_the_readme_links_to_every_page():
    readme, *manual = PAGES
    assert {page.resolve() for page in manual} - {file for file, _ in links(readme)} == set()
