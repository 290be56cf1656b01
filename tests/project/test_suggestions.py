"""Inputs that contradict each other, and inputs that are still an example's."""

import builders
import pytest
import shapely

from windfarm import Exclusion, Rectangle, Site, evaluate, find_turbine, load_project
from windfarm.exchange.examples import EXAMPLES
from windfarm.exchange.migrations import from_version_1
from windfarm.project.checklist import parts_that_are
from windfarm.project.presets import with_currency
from windfarm.project.project import substations_of
from windfarm.project.suggestions import open_suggestions

SEA = Site(Rectangle(2000, 2000), roughness_m=0.0002)
CONTRADICTIONS = {
    "offshore costs": lambda: builders.project(site=SEA),
    "onshore costs": lambda: builders.project(economics="offshore"),
    "small-wind costs": lambda: builders.project(turbines=[find_turbine("CF20")]),
    "dry land": lambda: builders.hilly(site=SEA, economics="north-sea"),
}


@pytest.mark.parametrize("name", CONTRADICTIONS)
def test_a_contradiction_warns_until_it_is_mended_or_kept(name):
    project = CONTRADICTIONS[name]()
    (suggestion,) = open_suggestions(project)
    assert suggestion.name == name and suggestion.note in evaluate(project).warnings
    assert not open_suggestions(suggestion.accepted(project))
    kept = suggestion.declined(project)
    assert not open_suggestions(kept) and evaluate(kept).npv == evaluate(project).npv


def test_costs_in_another_currency_are_judged_at_its_rate():
    project = builders.project(economics="offshore")
    assert [suggestion.name for suggestion in open_suggestions(with_currency(project, "SEK")[0])] == [
        "onshore costs"
    ]
    assert not open_suggestions(project.replace(economics=project.economics.replace(currency="gold")))


def own(project):
    return set(parts_that_are(project, "own"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_nothing_in_an_example_is_the_users_or_contradicts_itself(name):
    assert own(load_project(name)) == set() and not open_suggestions(load_project(name))


def test_each_input_is_the_users_from_when_it_is_set(demo):
    project = demo.replace(site=Site(Rectangle(3300, 2500)))
    assert own(project) == {"site"}
    assert any("the wind is still the example's" in note for note in evaluate(project).warnings)
    assert "rests on an example's wind" in evaluate(project).verdict.text
    for price in (81, 70):  # the preset's own figure, once it is typed
        project = project.replace(economics=project.economics.replace(price_per_mwh=price))
    assert own(project.with_wind(demo.wind)) == {"site", "wind", "price"}


def test_a_boundary_drawn_on_the_example_does_not_make_its_hills_the_users():
    hills = load_project("hills")
    drawn = hills.replace(site=hills.site.replace(boundary=Rectangle(2000, 2000, -1000, -1500)))
    assert parts_that_are(drawn, "example") == ["place", "ground", "houses", "wind", "turbine"]


def test_the_default_substation_stands_clear_of_exclusions_but_a_saved_one_does_not_move():
    lake = shapely.box(600, 300, 1300, 1700)
    project = builders.project(site=Site(Rectangle(2000, 2000), [Exclusion("Lake", lake)]), wake="jensen")
    assert substations_of(project)[0] == pytest.approx((1350, 1000), abs=0.5)
    assert substations_of(from_version_1(project))[0] == pytest.approx((1300, 1000), abs=0.01)
