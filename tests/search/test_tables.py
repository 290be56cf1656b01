"""The quick forms of the search's tables, against the exact model."""

import builders
import numpy as np
import pytest

import windfarm
from windfarm.search.kernels import calls
from windfarm.search.problem import Problem
from windfarm.search.surrogate.model import build_surrogate


def scattered(columns, step_m, seed):
    points_m = builders.grid(columns, columns, step_m).points_m
    return points_m + np.random.default_rng(seed).uniform(-0.2, 0.2, points_m.shape) * step_m


@pytest.mark.parametrize("fine", [False, True])
@pytest.mark.parametrize("model", ["jensen", "gaussian", "turbopark", "niayifar"])
@pytest.mark.parametrize("make", [builders.project, builders.hilly])
def test_blocks_of_directions_give_the_exact_wake_loss_nearly(make, model, fine):
    problem = Problem(make(wake=model, layout=[], neighbours=[(-400, 900)]))
    surrogate, points_m = build_surrogate(problem, 16, fine), scattered(4, 520, 0)
    assert len(surrogate.space.lookup.blocks.terms)
    found_mwh = 8.76 * surrogate.score_kw(points_m - problem.project.site.centre_m)
    assert found_mwh == pytest.approx(problem.waked_mwh(windfarm.Layout(*points_m.T)), rel=0.01)


def test_a_large_farm_counts_only_near_wakes_and_keeps_its_sums():
    site = windfarm.Site(windfarm.Rectangle(10_000, 10_000), spacing_diameters=3)
    problem = Problem(builders.project(site=site, layout=[], wake="jensen"))
    surrogate, points_m = build_surrogate(problem, 400), scattered(20, 500, 1)
    assert surrogate.space.lookup.sight_m < 3000
    state = surrogate.state(points_m - site.centre_m)
    found_mwh = 8.76 * calls.score_kw(surrogate.space, state, 400)
    assert found_mwh == pytest.approx(problem.waked_mwh(windfarm.Layout(*points_m.T)), rel=0.015)
    calls.anneal(surrogate.space, state, 400, np.arange(400), 2000, calls.StepSettings(5.0, 10.0, 500.0, 0.1))
    assert state.farm.power_kw[:400].sum() == pytest.approx(
        surrogate.score_kw(surrogate.places_m(state)), rel=1e-7
    )
