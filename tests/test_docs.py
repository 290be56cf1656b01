"""The manual's examples run, and its links and lists are whole."""

import dataclasses
import gzip
import json
import re
import shlex

import pytest

import windfarm
from windfarm.cli import main
from windfarm.core.paths import DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES)


def examples(page):
    found = []
    for language, code in re.findall(r"(?ms)^```(python|sh)\n(.*?)^```", page.read_text()):
        lines = [line for line in code.splitlines() if re.match("windfarm (?!app)", line)]
        found += [(language, code)] if language == "python" else [(language, line) for line in lines]
    return found


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mast.csv").write_bytes(gzip.decompress((DATA / "demo-mast.csv.gz").read_bytes()))
    corners = [[8.0, 55.0], [8.04, 55.0], [8.04, 55.02], [8.0, 55.015], [8.0, 55.0]]
    (tmp_path / "site.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(code, names)
        else:
            result = cli.run(*shlex.split(code)[1:])
            assert result.exit_code == 0, result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [
                re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings
            ]


def test_every_public_name_flag_and_assumption_is_in_the_manual():
    flags = {
        name
        for command in main.commands.values()
        for option in command.params
        for name in option.opts
        if name[0] == "-"
    }
    assumptions = {field.name for field in dataclasses.fields(windfarm.Economics)} - {"currency"}
    assert [
        name
        for name in {*windfarm.__all__, *flags, *assumptions}
        if not re.search(rf"(?<![\w-]){name}(?![\w-])", MANUAL)
    ] == []
