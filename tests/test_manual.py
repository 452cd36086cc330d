"""The README and docs/ lead where they say, and leave nothing out."""

import re

import pytest

from ctspweb.cli import _COMMANDS
from tests.server import ROOT

DOCS = ROOT / "docs"
README = ROOT / "README.md"
PAGES = [README, *sorted(DOCS.glob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    return re.findall(r"\]\((?!https?://)([^)]*)\)", prose(page))


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.is_file() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize(
    ("link", "leads"),
    [("docs/api.md#tokens", True), ("#limits", True), ("docs/api.md#token", False), ("api.md", False)],
)
def test_a_broken_link_is_told_from_a_sound_one(link, leads):
    assert leads_somewhere(README, link) == leads


def test_every_link_leads_to_its_page_and_heading():
    assert [
        (page.name, link) for page in PAGES for link in links(page) if not leads_somewhere(page, link)
    ] == []


def test_every_path_that_is_named_exists():
    named = re.compile(r"`((?:benchmarks|ctspweb|routing|solvers|tests)/[a-z_/.]*)`")
    assert [path for page in PAGES for path in named.findall(prose(page)) if not (ROOT / path).exists()] == []


def test_the_readme_links_every_page():
    assert {f"docs/{page.name}" for page in DOCS.glob("*.md")} <= set(links(README))


def test_every_command_is_described():
    assert set(_COMMANDS) <= set(re.findall(r"`ctsp (\w+)", prose(DOCS / "commands.md")))


def test_the_layout_names_every_package():
    packages = {path.parent.name for path in ROOT.glob("ctspweb/*/__init__.py")}
    assert packages <= set(re.findall(r"(\w+)/`", prose(DOCS / "contributing.md")))
