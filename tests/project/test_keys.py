"""No result depends on what was asked before it. Every field of every value is changed in turn."""

import contextlib
import dataclasses
import io
import pickle
import re

import builders
import numpy as np
import pytest
from full_projects import full_project, mast

import windfarm
from windfarm import InputError, evaluate
from windfarm.core.keys import Key
from windfarm.core.memo import forget_all
from windfarm.core.values import Value, digest
from windfarm.decisions import frontier
from windfarm.designs import shortlist
from windfarm.project.checklist import checklist
from windfarm.project.design_options import design_basis
from windfarm.project.evaluation import evaluate_cached
from windfarm.project.goal import Frontier, Option, Shortlist
from windfarm.project.keys import has_same_inputs, layout_basis
from windfarm.project.project import conditions_of, without_money
from windfarm.search.problem import Problem
from windfarm.search.surrogate.model import build_surrogate
from windfarm.site.grid import Grid
from windfarm.site.land_cover import LandCover
from windfarm.ui.editor import component
from windfarm.ui.overview import page
from windfarm.wind.atlas import Atlas

PARTS = 4
# Tried in turn on a field that is empty.
FILLERS = (
    0.07,
    1.2,
    30,
    140,
    True,
    (300.0, -200.0),
    ((300.0, -200.0),),
    ("Changed",),
    "Changed",
    ((9.0, 0.1),),
    (("Odd", 3),),
)
# A grid's size cannot change without its values.
BOUND = {"Grid.rows", "Grid.columns"}


def bases():
    full = full_project(0)
    full = full.replace(
        frontier=Frontier([full.layout.take([0, 2, 4]), full.layout], layout_basis(full), full.layout)
    )
    option = Option(windfarm.find_turbine("V80"), windfarm.Layout([0], [0]), (1, 1))
    full = full.replace(shortlist=Shortlist([option, option], design_basis(full), "noise", option))
    circle = windfarm.Site(
        windfarm.Circle(900, 1000, 1000),
        [windfarm.Rectangle(90, 90)],
        dwellings=[windfarm.Dwelling("Mill", 2400, 1000)],
        keep_away=[windfarm.KeepAway("dwelling", 600, 2)],
        parcels=[windfarm.Parcel("All", windfarm.Circle(900, 1000, 1000))],
    )
    plain = builders.project(
        site=circle,
        scenarios=[builders.project()],
        turbines=[windfarm.find_turbine("V90-3.0").replace(quote_per_kw=900)],
    )
    mapped = windfarm.import_resource(
        plain, io.StringIO(builders.wrg(lambda x_m, *_: 7 + x_m / 2000))
    ).project
    with_reference = plain.with_wind(mast(1).replace(reference=mast(1, 7.0)))
    binned = windfarm.FrequencyRose([0, 90, 180, 270], np.arange(1, 13).reshape(4, 3), [5, 8, 11], [3, 3, 3])
    even = np.ones((2, 2, 4))
    atlas = Atlas([0.01, 0.5], [50, 100], [[1, 2, 3, 4]] * 2, even * [[[8], [9]], [[6], [7]]], 2 * even)
    roughness_m = np.random.default_rng(0).uniform(0.01, 1, (9, 9))
    cover = LandCover("Cover", Grid(-3000, -3000, 1000, 9, 9), roughness_m, 5 * roughness_m)
    covered = plain.replace(site=circle.replace(land_cover=cover), wind=plain.wind.replace(atlas=atlas))
    return plain, plain.with_wind(binned), mapped, covered, with_reference, full


def other_values(given, random):
    if isinstance(given, bool):
        yield not given
    elif isinstance(given, int | float):
        yield from (given * random.uniform(1.04, 1.1), given + 1, given + 0.05)
    elif isinstance(given, np.ndarray) and given.dtype != bool:
        yield from (given * random.uniform(0.9, 0.96), given + 3600, np.roll(given, 1), given + 1)
    elif isinstance(given, np.ndarray):
        yield np.roll(given, 1)
    elif isinstance(given, tuple) and given:
        yield from (given[:-1], given * 2, tuple(each + 50 for each in given if isinstance(each, float)))
    elif isinstance(given, str):
        yield from (f"{given}!", given.replace("1", "2"), given.replace("52", "53"), "IB", "low")
    elif isinstance(given, Value):
        yield None
    yield from (*FILLERS, "IB", 32632, (2, 4))


def changes(value, random, rebuild, seen):
    """Each field's name, and a project in which that field alone differs."""
    for field in dataclasses.fields(value):
        name, given = f"{type(value).__name__}.{field.name}", getattr(value, field.name)

        def put(new, field=field):
            return rebuild(dataclasses.replace(value, **{field.name: new}))

        if isinstance(given, Value):
            seen[name] = True
            yield from changes(given, random, put, seen)
            continue
        if isinstance(given, tuple) and given and isinstance(given[0], Value) and name != "Project.scenarios":
            yield from changes(given[0], random, lambda new, put=put, rest=given[1:]: put((new, *rest)), seen)
        trials = [] if seen.setdefault(name, False) else list(other_values(given, random))
        for trial in trials:
            try:
                changed = put(trial)
                conditions_of(pickle.loads(pickle.dumps(changed)))
                changed.network.cables_for(3000)
            except InputError as error:
                if len(trials) < 40 and (listed := re.search("one of (.*); not", str(error))):
                    trials += listed[1].split(", ")
                continue
            if changed != put(given):
                seen[name] = True
                yield name, changed
                break


def every_change():
    seen, random = {}, np.random.default_rng(0)
    found = [(base, *each) for base in bases() for each in changes(base, random, lambda new: new, seen)]
    return found, {name for name, is_changed in seen.items() if not is_changed}


def numbers(project):
    result = evaluate_cached(project)
    found = [
        result.npv,
        result.irr,
        result.net_mwh,
        result.p90_mwh,
        result.equity_irr,
        result.debt,
        result.road_m,
    ]
    return digest(found, result.turbines, result.dwellings, [check.passed for check in result.checks])


def shown(project):
    """All that the results and the dashboard's caches give."""
    result, farm = evaluate_cached(project), without_money(project)
    found = [numbers(project), result.warnings, result.checks, result.losses, checklist(project)]
    found += [component._machines(farm), page._wake_picture(farm, 200)["image"]]
    if frontier.is_current(project):
        found.append([point.npv for point in frontier.priced(project)])
    with contextlib.suppress(InputError):
        found.append([point.npv for point in shortlist.priced(project)])
    with contextlib.suppress(InputError):
        problem = Problem(project.replace(goal=project.goal.replace(objective="npv")))
        found.append(
            build_surrogate(problem, len(project.layout)).score_kw(problem.places_of(project.layout))
        )
    return digest(found)


@pytest.fixture(scope="module")
def changed():
    return every_change()


def test_every_field_gets_its_turn(changed):
    found, left_out = changed
    assert left_out == BOUND
    assert len(found) > 170


@pytest.mark.parametrize("part", range(PARTS))
def test_a_warm_start_gives_what_a_cold_one_does(changed, part):
    found, warm = changed[0][part::PARTS], {}
    forget_all()
    for base, name, project in found:
        shown(base)
        warm[name] = shown(project)
        if has_same_inputs(base, project, Key.FIGURES) and not name.startswith("Layout."):
            assert numbers(project) == numbers(base), f"{name} is declared not to count, and it does"
    for _, name, project in found:
        forget_all()
        assert shown(pickle.loads(pickle.dumps(project))) == warm[name], name


def test_a_frontier_outlives_a_price_but_not_what_moves_turbines():
    project = bases()[-1]
    money = project.economics.replace
    assert frontier.is_current(project.replace(name="Other", economics=money(price_per_mwh=50, tax_rate=0)))
    assert frontier.is_current(frontier.with_count(project, 3))
    for change in (
        {"economics": money(cable_cost_per_m=900)},
        {"network": windfarm.Network([windfarm.Cable("Dear", 30, 0.1, 2000)])},
        {"market": project.market.replace(export_limit_mw=5)},
        {"layout": project.layout.replace(hub_heights_m=[130, 130, 95, 130, 130, 130])},
    ):
        assert not frontier.is_current(project.replace(**change)), change
        assert not has_same_inputs(project, project.replace(**change), Key.FIGURES)


def spoil(thing, depth=0):
    """Change all that can be changed."""
    if isinstance(thing, np.ndarray):
        with contextlib.suppress(ValueError):
            thing[...] = 1
    elif isinstance(thing, list | tuple | dict):
        for each in thing.values() if isinstance(thing, dict) else thing:
            spoil(each, depth)
        getattr(thing, "clear", tuple)()
    elif hasattr(thing, "iloc"):
        thing.iloc[:, -1] = 1
    elif hasattr(thing, "weight") or dataclasses.is_dataclass(thing):
        for name in getattr(thing, "__dataclass_fields__", ["weight"]):
            spoil(getattr(thing, name), depth + 1)
            with contextlib.suppress(AttributeError):
                setattr(thing, name, None)


def test_nothing_that_a_caller_gets_can_change_a_later_result():
    project = full_project(1)
    before = (
        shown(project),
        digest(evaluate(project).cables),
        evaluate(project).production_frame().sum().item(),
    )
    for result in (evaluate(project), windfarm.optimize(project, (5, 6), iterations=50)):
        given = [getattr(result, name) for name in dir(result) if name[0] != "_"]
        for each in [each() if callable(each) else each for each in given]:
            spoil(each)
    spoil(windfarm.speed_up(project, 90, [0], [0], 80))
    spoil(windfarm.catalogue())
    project = full_project(1)
    assert (
        shown(project),
        digest(evaluate(project).cables),
        evaluate(project).production_frame().sum().item(),
    ) == before


def test_what_can_change_is_refused_as_a_key():
    with pytest.raises(TypeError, match="cannot be part of a key"):
        digest({"a": 1})
