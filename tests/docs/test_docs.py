"""The manual keeps up with the code."""

import re
from pathlib import Path

import pytest

import netgen
from behavioral.ratings import Assumption
from netgen.chips import catalogue, designs
from netgen.cli import app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.mark.parametrize("part", catalogue.PARTS)
def test_a_parts_page_is_complete(part):
    text = (ROOT / f"docs/parts/{part.lower()}.md").read_text("utf-8")
    names = {p.name for p in catalogue.part(part).chip.parameters if isinstance(p, Assumption)}
    for example in netgen.examples():
        if example.startswith(f"{part.lower()}/"):
            design = designs.parse(netgen.example(example), example, {})
            names |= {example, *catalogue.board_of(design).faults()}
    assert [name for name in sorted(names) if f"`{name}`" not in text] == []


def test_the_readme_links_every_page():
    """A part's page is reached through its folder, so that a new part needs no change to the README."""
    readme = PAGES[0].read_text("utf-8")
    targets = {page.parent if page.parent.name == "parts" else page for page in PAGES[1:]}
    assert [path.name for path in targets if f"({path.relative_to(ROOT)})" not in readme] == []


def test_every_command_is_described():
    text = (ROOT / "docs/commands.md").read_text("utf-8")
    for command in app.registered_commands:
        assert f"`{command.name or command.callback.__name__}" in text


@each_page
def test_local_links_resolve(page):
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


@each_page
@pytest.mark.ngspice
def test_complete_designs_load(page, tmp_path, monkeypatch):
    (tmp_path / "buck.cir").write_text(netgen.example("circuits/buck.cir"))
    monkeypatch.chdir(tmp_path)
    for text in re.findall(r"```toml\n(format = .*?)```", page.read_text("utf-8"), re.DOTALL):
        assert netgen.netlist(designs.parse(text, page.name, {}))
