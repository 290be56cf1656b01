"""The proven optimum, where the cells fall into small groups that cast no wakes on each other."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind
from windfarm.core.values import Floats, Ints, digest
from windfarm.search.discrete.candidates import candidate_cells, check_cell_count
from windfarm.search.discrete.interactions import interactions
from windfarm.search.exchange_rates import exchange_rates, typical_assets
from windfarm.search.problem import Problem
from windfarm.search.run import Run
from windfarm.turbines.layout import Layout

LARGEST_GROUP = 14
_MOST_PAIR_DIRECTIONS = 2e7


def exact(run: Run, counts: list[int], packed_m: Floats) -> None:
    """Every subset of each group is run through the wake model, and the groups are then combined."""
    problem = run.problem
    if (
        len(problem.locked)
        or len(problem.project.neighbours)
        or len(problem.conditions.fleet(problem.template(counts[-1])).variants) > 1
    ):
        raise InputError("The exact solver takes one turbine type, with no locked or neighbouring turbines.")
    cells_m = candidate_cells(problem, counts[-1], packed_m)
    check_cell_count(cells_m, "exact solver")
    groups, clashes = _groups(problem, cells_m)
    best: dict[int, tuple[float, Ints]] = {0: (0.0, np.empty(0, np.int64))}
    known: dict[str, dict[int, tuple[float, Ints]]] = {}
    for group in groups:
        # On flat ground, groups of one shape have the same answers.
        origin_m = 0.0 if problem.conditions.local else cells_m[group[0]]
        shape = digest(np.round(cells_m[group] - origin_m, 6) + 0.0)
        if shape not in known:
            known[shape] = _best_subsets(run, cells_m[group], clashes[np.ix_(group, group)])
        if run.stop.is_set():
            return
        combined: dict[int, tuple[float, Ints]] = {}
        for count, (energy_mwh, taken) in best.items():
            for more, (more_mwh, members) in known[shape].items():
                if (
                    count + more <= counts[-1]
                    and energy_mwh + more_mwh > combined.get(count + more, (-1.0,))[0]
                ):
                    combined[count + more] = energy_mwh + more_mwh, np.r_[taken, group[members]]
        best = combined
    for count in set(counts) & best.keys():
        run.offer(cells_m[np.sort(best[count][1])])
    run.details["groups"] = len(groups)
    if not problem.project.site.cell_m:
        run.notes.append(
            Kind.SEARCH.minor(
                f"The site has no cells, "
                f"so the layout is only the best among {len(cells_m)} places on a grid. "
                "The default method may beat it."
            )
        )
    if any(exchange_rates(problem, typical_assets(problem, counts[-1]))):
        run.notes.append(
            Kind.SEARCH.minor(
                "Each count's layout is proven to have the most energy; cables and land were not weighed."
            )
        )


def _groups(problem: Problem, cells_m: Floats) -> tuple[list[Ints], np.ndarray]:
    wind = problem.conditions.table.turned(problem.conditions.true_north_deg)
    # A large case is tried on fewer directions first: groups can only grow with more.
    for directions in (
        (None, wind)
        if len(cells_m) ** 2 * len(wind.directions_deg) > _MOST_PAIR_DIRECTIONS / 100
        else (wind,)
    ):
        matrix = interactions(problem, cells_m, directions)
        _, labels = connected_components((matrix.mean_squares() > 0) | matrix.clashes, directed=False)
        if (largest := int(np.bincount(labels).max())) > LARGEST_GROUP:
            raise InputError(
                f"The exact solver needs cells that fall into groups of at most {LARGEST_GROUP} with no "
                "wakes between "
                f"them, as columns do in wind from one direction. Here {largest} cells affect each other. "
                "Choose another method."
            )
    return [np.flatnonzero(labels == label) for label in range(labels.max() + 1)], matrix.clashes


def _best_subsets(run: Run, cells_m: Floats, clashes: np.ndarray) -> dict[int, tuple[float, Ints]]:
    """The most energy for each number of turbines in one group."""
    best: dict[int, tuple[float, Ints]] = {0: (0.0, np.empty(0, np.int64))}
    model, cells_m = run.problem.template(1), cells_m + run.problem.project.site.centre_m
    for subset in range(1, 2 ** len(cells_m)):
        members = np.flatnonzero(subset >> np.arange(len(cells_m)) & 1)
        if run.stop.is_set():
            break
        if not clashes[np.ix_(members, members)].any():
            layout: Layout = model.take(0 * members).replace(x_m=cells_m[members, 0], y_m=cells_m[members, 1])
            if (energy_mwh := run.problem.waked_mwh(layout)) > best.get(len(members), (-1.0,))[0]:
                best[len(members)] = energy_mwh, members
    return best
