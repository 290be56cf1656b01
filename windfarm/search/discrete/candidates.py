"""The papers choose among cells. This gives any site some, and scores choices among them."""

import math
from dataclasses import replace

import numpy as np

from windfarm.core import input_limits
from windfarm.core.values import Floats, Ints
from windfarm.energy.conditions import MWH_PER_KW
from windfarm.search.kernels import calls
from windfarm.search.problem import Problem
from windfarm.search.run import Run
from windfarm.search.surrogate.model import Surrogate, build_surrogate
from windfarm.search.surrogate.packing import pack
from windfarm.search.surrogate.region import cell_centres, inner_area, site_cells

_CELLS_PER_TURBINE = 100 / 30  # as in the papers
_FEWEST_CELLS = 100


def candidate_cells(problem: Problem, count: int, packed_m: Floats) -> Floats:
    """The site's own cells, or square ones no closer than the least spacing. Measured from its middle.

    Where too few of those fit, the legal layout `packed_m` is added, so that the count is within reach.
    """
    site, surrogate = problem.project.site, build_surrogate(problem, count)
    if site.cell_m:
        cells_m = site_cells(problem.room) - site.centre_m
    else:
        area = inner_area(problem.room)
        least_m = float(surrogate.room_m.max() / np.linalg.eigvalsh(problem.rules.squeeze)[0]) + 0.002
        cell_m = max(least_m, math.sqrt(area.area / max(_FEWEST_CELLS, _CELLS_PER_TURBINE * count)))
        west, south, east, north = area.bounds
        # The outer cells' centres stand as near to the edges as they can.
        corner_m = [
            low + ((high - low) % cell_m - cell_m) / 2 for low, high in ((west, east), (south, north))
        ]
        cells_m = cell_centres(area, tuple(corner_m), cell_m) - site.centre_m
    if len(surrogate.fixed_m):
        cells_m = (
            cells_m[[len(pack(surrogate, cell_m[None])) == 1 for cell_m in cells_m]]
            if len(cells_m)
            else cells_m
        )
    if not site.cell_m and len(pack(surrogate, cells_m)) < surrogate.movable:
        cells_m = np.concatenate([packed_m, cells_m])
    return np.ascontiguousarray(cells_m)


def check_cell_count(cells_m: Floats, method: str) -> None:
    input_limits.check_limit(f"cells for the {method}", len(cells_m), input_limits.MATRIX_CELLS)


def score_choices(surrogate: Surrogate, cells_m: Floats, orders: Ints, movable: Ints) -> tuple[Floats, Ints]:
    """Each order of preference scored, and rewritten to begin with the cells that it took."""
    scores_kw, taken = np.empty(len(orders)), np.array(orders, np.int64, order="C")
    calls.score_orders(
        surrogate.space, surrogate.state(), cells_m, taken, movable.astype(np.int64), scores_kw
    )
    return scores_kw, taken


class CellScorer:
    """Ranks choices of cells by the objective, across counts, and offers the best to the run."""

    def __init__(self, run: Run, counts: list[int], packed_m: Floats) -> None:
        problem = run.problem
        self.run, self.locked = run, len(problem.locked)
        self.movable = np.array(counts) - self.locked
        self.cells_m = candidate_cells(problem, counts[-1], packed_m)
        self.surrogate = build_surrogate(problem, counts[-1])
        self._curves: dict[int, tuple[Floats, Floats]] = {}
        self._best_kw: dict[int, float] = {}

    def values(self, orders: Ints, movable: Ints) -> tuple[Floats, Ints]:
        """The objective of each choice, −∞ where it has no room, and the cells that each took."""
        parts = np.array_split(np.arange(len(orders)), min(self.run.workers, len(orders)))
        results = self.run.map(
            score_choices, [(self.surrogate, self.cells_m, orders[p], movable[p]) for p in parts]
        )
        scores_kw, taken = (np.concatenate(column) for column in zip(*results, strict=True))
        values = np.full(len(orders), -np.inf)
        for count in np.unique(movable).tolist():
            rows = np.flatnonzero((movable == count) & np.isfinite(scores_kw))
            if not rows.size:
                continue
            values[rows] = (
                scores_kw[rows] if len(self.movable) == 1 else np.interp(scores_kw[rows], *self._curve(count))
            )
            best = rows[np.argmax(scores_kw[rows])]
            if scores_kw[best] > self._best_kw.get(count, -np.inf):
                self._best_kw[count] = scores_kw[best]
                self.run.offer(self.cells_m[taken[best, :count]])
        self.run.spend(len(orders))
        return values, taken

    def _curve(self, movable: int) -> tuple[Floats, Floats]:
        """The objective against the surrogate's score, which has cables and land taken off already."""
        if movable not in self._curves:
            problem = self.run.problem
            bare = problem.bare_assets(movable + self.locked)
            shares = np.linspace(0.05, 1.05, 41)
            if self.surrogate.is_hilly:  # the turbines may stand in far more wind than the mast
                shares = np.r_[shares, np.geomspace(1.1, 20, 60)]
            energies_mwh = bare.waked_mwh * shares
            values = [problem.value(replace(bare, waked_mwh=energy_mwh)) for energy_mwh in energies_mwh]
            self._curves[movable] = energies_mwh / MWH_PER_KW, np.array(values)
        return self._curves[movable]
