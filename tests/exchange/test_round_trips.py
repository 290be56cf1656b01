"""Whatever can be made can be saved, and opens equal."""

import builders
import pytest
from random_projects import Maker

import windfarm
from windfarm.core import input_limits
from windfarm.core.notes import Kind
from windfarm.decisions.frontier import is_current
from windfarm.exchange.autosave import Store


def reopened(project, folder):
    windfarm.save_project(project, folder / "farm.windfarm")
    store = Store(folder / "autosave.sqlite")
    store.save("id", project)
    return windfarm.load_project(folder / "farm.windfarm"), store.load("id")[0]


@pytest.mark.parametrize("seed", range(80))
def test_a_random_project_comes_back_equal_from_a_file_and_from_autosave(seed, tmp_path):
    project = Maker(seed).project()
    for opened in reopened(project, tmp_path):
        assert opened == project
        assert repr(opened) == repr(project)


def test_a_round_exclusion_and_a_numbered_name(tmp_path):
    site = windfarm.Site(windfarm.Rectangle(2000, 2000))
    site = site.replace(exclusions=(windfarm.Exclusion("Wreck", windfarm.Circle(300, 900, 900)),))
    for opened in reopened(builders.project(name=2024, site=site), tmp_path):
        assert (opened.name, opened.site.exclusions[0].shape.radius_m) == ("2024", 300)
        assert opened.site.area_km2 == pytest.approx(4 - 0.09 * 3.14159, rel=1e-5)


def test_a_note_keeps_its_kind_and_weight(tmp_path):
    wind = builders.rose_wind().replace(notes=[Kind.ATLAS_LEVEL.serious("Doubtful.")])
    for opened in reopened(builders.project(wind=wind), tmp_path):
        (note,) = windfarm.evaluate(opened).warnings
        assert (note, note.kind, note.weight) == ("Doubtful.", "atlas-level", "serious")


@pytest.mark.parametrize("changed", [False, True])
def test_a_frontier_stays_as_current_or_as_stale_as_it_was(changed, tmp_path):
    project = windfarm.optimize(builders.project(), (2, 3), iterations=20).project
    project = project.replace(wake="gaussian") if changed else project
    for opened in reopened(project.replace(scenarios=[project]), tmp_path):
        assert opened.scenarios == (project,)
        assert is_current(opened) != changed


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES", "ARCHIVE_MEMBERS"])
def test_a_project_too_large_to_open_is_not_saved(limit, demo, tmp_path, monkeypatch):
    monkeypatch.setattr(input_limits, limit, 3)
    with pytest.raises(windfarm.InputError, match="Too many"):
        windfarm.save_project(demo, tmp_path / "farm.windfarm")
    assert not list(tmp_path.iterdir())
