"""What earlier releases saved. `.ci/run` also runs the reference folder's own `released/check.py`."""

import json
import shutil
import sqlite3
import time
from contextlib import closing

import builders
import pytest

import windfarm
from windfarm.core.paths import ROOT
from windfarm.decisions.frontier import is_current
from windfarm.exchange.autosave import Store
from windfarm.exchange.project_file import from_document, to_document
from windfarm.project import suggestions
from windfarm.project.goal import Frontier
from windfarm.project.keys import layout_basis


def as_version_1(project):
    """Opened from a document that has only what the first release wrote."""
    document = json.loads(to_document(project)[0]) | {"version": 1}
    saved = document["project"]
    del saved["kept_models"], saved["confirmed"], saved["network"], saved["market"]
    saved["economics"] = dict(list(saved["economics"].items())[:33])
    saved["turbines"] = [dict(list(turbine.items())[:13]) for turbine in saved["turbines"]]
    saved["wind"], saved["wake"] = (
        dict(list(saved[name].items())[:size]) for name, size in (("wind", 13), ("wake", 3))
    )
    for share in (*saved["economics"]["losses"], *saved["economics"]["uncertainties"]):
        del share["derived"]
    saved["site"] = dict(list(saved["site"].items())[:10])
    saved["wind"]["notes"] = [note["text"] for note in saved["wind"]["notes"]]
    return from_document(json.dumps(document), {})


def test_each_released_autosave_store_opens_and_takes_new_saves(reference, tmp_path):
    releases = sorted(path.parent for path in (reference / "released").glob("*/autosave.sqlite"))
    assert releases
    for release in releases:
        expected = json.loads((release / "expected.json").read_text())
        store = Store(shutil.copyfile(release / "autosave.sqlite", tmp_path / f"{release.name}.sqlite"))
        with closing(sqlite3.connect(store.path)) as database, database:
            database.execute("UPDATE projects SET seen = ?", (time.time(),))
        project, revision = store.load(expected["autosave_id"])
        assert project == windfarm.load_project(release / "ridge.windfarm")
        result, then = windfarm.evaluate(project), expected["projects"]["ridge"]
        assert (result.waked_mwh, result.capital_cost) == pytest.approx(
            (then["waked_mwh"], then["capital_cost"]), rel=1e-3
        )
        if project.market.stop_at_negative_prices:  # it also stopped what its contract paid for
            assert result.npv > then["npv"]
        else:
            assert result.npv == pytest.approx(then["npv"], abs=2e4)
        link = store.share(expected["autosave_id"], project)
        assert store.save(expected["autosave_id"], builders.project(), undoable=True) == revision + 1
        assert store.load_shared(link.token)[0] == project
        store.undo(expected["autosave_id"])
        assert store.load(expected["autosave_id"])[0] == project


def test_a_released_frontier_that_was_current_needs_no_new_search():
    # No long-term correction: its last bits, which that release fingerprinted, vary with the processor.
    assert is_current(windfarm.load_project(ROOT / "tests/fixtures/version-1-uncorrected.windfarm"))


def test_todays_fingerprint_holds_on_any_machine_with_a_correction_too():
    project = windfarm.load_project(ROOT / "tests/fixtures/version-2.windfarm")
    assert project.wind.reference is not None and is_current(project)


def test_one_that_was_stale_stays_so(reference):
    project = windfarm.load_project(reference / "released/e3229b8/ridge.windfarm")
    assert project.frontier and not is_current(project)


def test_the_released_round_exclusion_opens(reference):
    site = windfarm.load_project(reference / "released/e3229b8/round-exclusion.windfarm").site
    assert site.exclusions == (windfarm.Exclusion("Wreck", windfarm.Circle(300, 900, 900)),)


@pytest.mark.parametrize(
    ("roughness_m", "decay", "model"),
    [(0.03, None, "jensen"), (0.0002, None, "turbopark"), (0.0002, 0.05, "jensen")],
)
def test_an_old_project_keeps_the_model_that_auto_meant(roughness_m, decay, model):
    site = windfarm.Site(windfarm.Rectangle(2000, 2000), roughness_m=roughness_m)
    old = as_version_1(builders.project(site=site, wake=windfarm.WakeModel(decay=decay)))
    assert old.wake == windfarm.WakeModel(model, decay)


def test_an_old_project_is_offered_each_newer_model():
    old = windfarm.load_project(ROOT / "tests/fixtures/version-1.windfarm")
    old = as_version_1(old.replace(wake="auto", frontier=None, scenarios=(), wind=builders.rose_wind()))
    for offer in (each for each in suggestions.open_suggestions(old) if each.name in old.kept_models):
        assert offer.note in windfarm.evaluate(old).warnings
        assert offer.name not in [each.name for each in suggestions.open_suggestions(offer.declined(old))]
        assert offer.declined(old).replace(kept_models=old.kept_models) == old
        old = offer.accepted(old)
    assert (old.wake.in_use, old.economics.uncertainties) == ("niayifar", windfarm.Economics().uncertainties)


def test_an_old_long_term_correction_still_only_scales_the_speeds():
    records = builders.series(*builders.weather(900), step_minutes=60)
    old = as_version_1(builders.project(wind=windfarm.Wind(records, reference=records)))
    assert not old.wind.long_term_shape
    assert (
        next(each for each in suggestions.open_suggestions(old) if each.name == suggestions.LONG_TERM)
        .accepted(old)
        .wind.long_term_shape
    )


def test_a_model_that_its_owner_chose_is_not_questioned():
    found = suggestions.open_suggestions(as_version_1(builders.project(wake="gaussian")))
    assert [offer.name for offer in found] == [suggestions.NETWORK, suggestions.SIZE]


def test_an_old_project_keeps_its_costs_until_its_owner_routes_the_network():
    new = builders.project(layout=builders.grid(6, 6, 300), wake="jensen")
    old = as_version_1(new)
    kept = windfarm.evaluate(old)
    assert kept.cable_m == kept.road_m == pytest.approx(35 * 300)  # the substation stands on a turbine
    assert kept.losses[-1].fraction == 0.02
    (offer,) = suggestions.open_suggestions(old)
    assert windfarm.evaluate(offer.accepted(old)).npv == windfarm.evaluate(new).npv != kept.npv


def test_an_old_atlas_note_gets_its_kind():
    wind = builders.rose_wind().replace(notes=["The atlas is read at 100 m.", "Another."])
    notes = as_version_1(builders.project(wind=wind)).wind.notes
    assert [note.kind for note in notes] == ["atlas-level", "wind-file"]


def as_version_2(project):
    document = json.loads(to_document(project)[0]) | {"version": 2}
    saved = document["project"]
    del saved["notes"], saved["shortlist"], saved["economics"]["tower_pricing"]
    for name, size in (("site", 17), ("wake", 4)):
        saved[name] = dict(list(saved[name].items())[:size])
    saved["turbines"] = [dict(list(turbine.items())[:18]) for turbine in saved["turbines"]]
    return from_document(json.dumps(document), {})


def test_a_saved_project_keeps_its_noise_method_and_its_price_of_towers_until_asked():
    site = windfarm.Site(windfarm.Rectangle(2000, 2000), dwellings=[windfarm.Dwelling("Home", 0, -500)])
    layout = windfarm.Layout([0, 500], [0, 0], [0, 1], [100, 110])
    new = builders.project(
        site=site, turbines=["V80", windfarm.find_turbine("V82").replace(quote_per_kw=900)], layout=layout
    )
    old = as_version_2(new)
    level = windfarm.evaluate(old.replace(layout=layout.replace(hub_heights_m=())))
    assert windfarm.evaluate(old).capital_cost - level.capital_cost == pytest.approx(2000 * 30 * 3)
    assert windfarm.evaluate(old).dwellings[0].noise_dba < windfarm.evaluate(new).dwellings[0].noise_dba - 0.5
    for offer in suggestions.open_suggestions(old):
        old = offer.accepted(old)
    assert old == new


def test_a_saved_project_gets_the_corrected_class_and_guess_of_sound():
    uploaded = windfarm.find_turbine("IEA 10").replace(source="Uploaded curve", sound_power_dba=105)
    turbines = [
        windfarm.find_turbine("E-141").replace(iec_class="IIA"),
        uploaded,
        uploaded.replace(sound_power_dba=111),
    ]
    listed, guessed, given = as_version_2(builders.project(turbines=turbines)).turbines
    assert listed == windfarm.find_turbine("E-141")
    assert [(each.sound_power_dba, each.sound_is_guessed) for each in (guessed, given)] == [
        (108, True),
        (111, False),
    ]


@pytest.mark.parametrize(("substation_m", "stays"), [((1000, 1000), False), ((1000, 300), True)])
def test_a_saved_frontier_that_breaks_a_newer_rule_is_searched_again(substation_m, stays):
    project = builders.project(site=windfarm.Site(windfarm.Rectangle(2000, 2000), substation_m=substation_m))
    old = as_version_2(project.replace(frontier=Frontier([project.layout], layout_basis(project))))
    assert old.frontier.layouts == (project.layout,) and is_current(old) == stays
