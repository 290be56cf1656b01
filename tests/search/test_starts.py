"""Melts, images and grafts."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from windfarm import Site, evaluate, load_project, optimize
from windfarm.search.annealing import tasks
from windfarm.search.annealing.grafts import graft
from windfarm.search.annealing.images import images_of
from windfarm.search.annealing.lattices import Candidate
from windfarm.search.methods import anneal
from windfarm.search.problem import Problem
from windfarm.search.run import Deadline
from windfarm.search.surrogate.model import build_surrogate


def posed(project, count):
    problem = Problem(project)
    surrogate = build_surrogate(problem, count)
    found = tasks.cool(surrogate, np.empty((0, 2)), tasks.Schedule(0.01, 1e-4), 200 * count, 1, Deadline())
    return problem, surrogate, found


@pytest.mark.parametrize(
    ("boundary", "images"),
    [
        (None, 31),
        ("POLYGON ((0 0, 3000 0, 3000 2000, 0 2000, 0 0))", 3),
        ("POLYGON ((0 0, 4000 0, 500 2000, 0 0))", 0),
    ],
)
def test_a_layout_has_as_many_images_as_its_site_has_symmetries(boundary, images):
    project = load_project("iea37-16").replace(layout=[])
    problem, surrogate, found = posed(project.replace(site=Site(boundary)) if boundary else project, 16)
    turned = images_of(problem, surrogate, found.places_m)
    assert len(turned) == images
    for each in turned:
        assert problem.is_placed_legally(problem.layout_at(each.places_m))
        assert pdist(each.places_m) == pytest.approx(pdist(found.places_m), rel=1e-3)


def test_a_graft_joins_the_good_halves_of_two_layouts():
    problem, surrogate, good = posed(load_project("iea37-36"), 36)
    spoilt = []
    for side in (1, -1):
        places_m = good.places_m + 150.0 * (side * good.places_m[:, :1] > 500) * np.array([-side, 0])
        spoilt.append(Candidate(surrogate.score_kw(places_m), places_m))
    joined = graft(surrogate, spoilt[0], spoilt[1:], 4000, 0, Deadline())
    assert (
        max(each.score_kw for each in spoilt) < 0.99 * good.score_kw < 0.998 * good.score_kw < joined.score_kw
    )
    assert joined.score_kw == pytest.approx(surrogate.score_kw(joined.places_m))
    assert len(joined.places_m) == 36 and pdist(joined.places_m).min() >= 2 * problem.machine.diameter_m


def test_a_search_with_melts_repeats_and_beats_the_best_of_the_iea37_paper():
    project = load_project("iea37-16")
    one, other = (optimize(project, 16, iterations=60_000, seed=5, workers=workers) for workers in (1, 2))
    assert one.layout == other.layout
    assert evaluate(one.project).waked_mwh > 418_924


@pytest.mark.parametrize("melt_leads", [True, False])
def test_short_rounds_do_not_reheat_what_a_melt_found(monkeypatch, melt_leads):
    project, kinds, attempt = load_project("iea37-16"), set(), anneal._attempt

    def melted(budget, surrogate, best, until):
        return [best._replace(score_kw=best.score_kw + (1 if melt_leads else -1))]

    def noted(*arguments, **options):
        kinds.add((task := attempt(*arguments, **options)).func)
        return task

    monkeypatch.setattr(anneal, "melted_starts", melted)
    monkeypatch.setattr(anneal, "_attempt", noted)
    optimize(project, 16, iterations=30_000, seed=0)
    assert kinds == {graft, tasks.rebuild} | (set() if melt_leads else {tasks.cool})
