"""How many turbines: the frontier priced at today's assumptions, and the points worth marking."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from windfarm.core import input_limits
from windfarm.core.memo import memo
from windfarm.core.notes import Note
from windfarm.decisions.plain_grids import grid_frontier
from windfarm.finance.assets import Assets, stacked
from windfarm.finance.ledger import Ledger
from windfarm.finance.returns import irr_of_each
from windfarm.project.design_options import with_option
from windfarm.project.evaluation import Evaluation, assets_in, evaluate_cached, within_caps
from windfarm.project.goal import Frontier, Option
from windfarm.project.keys import free_machines, layout_basis
from windfarm.project.losses import EXPORT_LIMIT
from windfarm.project.project import Project, without_money
from windfarm.search.counts import FRONTIER_POINTS, roomy_count
from windfarm.search.optimizer import optimize
from windfarm.search.problem import Problem
from windfarm.search.turbulence_cost import cost_sentence
from windfarm.turbines.layout import Layout

BEST_NPV, BEST_IRR, ABOVE_HURDLE = "Best NPV", "Best IRR", "Best NPV above the hurdle"
_NO_LAYOUT = Layout()


def is_current(project: Project) -> bool:
    """Its layouts must also be of the machines and towers that the project's own has now."""
    if not (frontier := project.frontier) or frontier.basis != layout_basis(project):
        return False
    alike = [layout for layout in frontier.layouts if len(layout) == len(project.layout)]
    if alike:
        return free_machines(project) == free_machines(project, alike[0])
    known = free_machines(project, max(frontier.layouts, key=len, default=_NO_LAYOUT))
    return free_machines(project).keys() <= {*known, project.turbine}


def suggested_counts(project: Project) -> tuple[int, int]:
    """From the smallest farm to a full site, or to three times today's farm if that is less."""
    full = min(roomy_count(Problem(project)), input_limits.TURBINES // 4)
    return max(1, int(project.layout.locked.sum())), max(
        min(full, max(3 * len(project.layout), 40)), len(project.layout), 2
    )


def find_frontier(
    project: Project, fewest: int, most: int, points: int = FRONTIER_POINTS, **search: Any
) -> tuple[Frontier, list[Note]]:
    """The NPV-optimised layout at up to `points` counts, and the search's notes.

    `search` goes to `optimize`.
    """
    uncapped = project.replace(goal=project.goal.replace(max_capacity_mw=None, max_capital=None))
    counts = range(fewest, most + 1, max(1, math.ceil((most - fewest + 1) / points)))
    result = optimize(uncapped, counts, objective="npv", method="sweep", **search)
    found = result.project.frontier if len(result.frontier) > 1 else None
    return found or Frontier((result.layout,), layout_basis(project)), result.search_notes


@dataclass(frozen=True)
class Point:
    """One layout under the project's money. `allowed` says whether it is within the caps.

    With an `option`, it is a design from the shortlist, which brings its own machine.
    """

    layout: Layout
    npv: float
    irr: float | None
    allowed: bool
    option: Option | None = None

    @property
    def count(self) -> int:
        return len(self.layout)

    def evaluated(self, project: Project) -> Evaluation:
        return evaluate_cached(self.taken(project.replace(frontier=None, scenarios=())))

    def taken(self, project: Project) -> Project:
        return with_option(project, self.option) if self.option else project.replace(layout=self.layout)


def layouts_by_count(project: Project) -> tuple[Layout, ...]:
    """The frontier's, or plain grids if it is not current."""
    return project.frontier.layouts if project.frontier and is_current(project) else grid_frontier(project)


def priced(project: Project, own: Evaluation | None = None) -> list[Point]:
    """A layout for each count, all priced in one ledger."""
    if not (layouts := layouts_by_count(project)):
        return []
    assets = _assets_of_each(without_money(project).replace(layout=_NO_LAYOUT), layouts)
    points, own = points_of(project, layouts, assets), own or evaluate_cached(project)
    # A longer search of one count may have done better than the sweep.
    return [
        point_of(own)
        if point.count == own.count
        and own.npv > point.npv + 0.01
        and not any(check.note and check.note.is_serious for check in own.checks)
        else point
        for point in points
    ]


def points_of(project: Project, layouts: Iterable[Layout], assets: Assets) -> list[Point]:
    """`assets` are those of the layouts, stacked."""
    ledger = Ledger(project.economics, assets)
    sizes = zip(np.ravel(assets.capacity_kw).tolist(), np.ravel(ledger.capital_cost).tolist(), strict=True)
    allowed = [project.goal.allows(capacity_kw / 1000, cost) for capacity_kw, cost in sizes]
    npvs = ledger.present_value(ledger.net).tolist()
    return list(map(Point, layouts, npvs, irr_of_each(ledger.cash_flows), allowed))


def point_of(result: Evaluation) -> Point:
    return Point(result.layout, result.npv, result.irr, within_caps(result))


@memo(64)
def _assets_of_each(project: Project, layouts: tuple[Layout, ...]) -> Assets:
    return stacked([assets_in(evaluate_cached(project.replace(layout=each))) for each in layouts])


def with_count(project: Project, count: int) -> Project:
    """The frontier's layout of that count. A better one than it had for the present count is kept in it."""
    layouts = tuple(point.layout for point in priced(project))
    chosen = next((layout for layout in layouts if len(layout) == count), project.layout)
    if project.frontier and is_current(project) and layouts != project.frontier.layouts:
        project = project.replace(frontier=project.frontier.replace(layouts=layouts))
    return project.replace(layout=chosen)


def picks(points: list[Point], hurdle_rate: float) -> dict[str, Point]:
    """Among the points within the caps. A pick that no point earns is left out."""
    allowed = [point for point in points if point.allowed]
    returning = [(point.irr, point) for point in allowed if point.irr is not None]
    clearing = [point for irr, point in returning if irr >= hurdle_rate]
    chosen = {
        BEST_NPV: max(allowed, key=lambda point: point.npv, default=None),
        BEST_IRR: max(returning, key=lambda pair: pair[0], default=(0, None))[1],
        ABOVE_HURDLE: max(clearing, key=lambda point: point.npv, default=None),
    }
    return {name: point for name, point in chosen.items() if point is not None}


def limit_cost_words(project: Project) -> str:
    """What the turbulence limit costs at today's prices. Empty if that is not known."""
    if not (project.frontier and project.frontier.unlimited and is_current(project)):
        return ""
    best = max(priced(project), key=lambda point: point.npv)
    return cost_sentence(best.evaluated(project), project.frontier.unlimited)


def overbuilding_words(project: Project, points: list[Point]) -> str:
    """How far it pays to build past the export limit. Empty with none."""
    limit_mw, best = (
        project.market.export_limit_mw,
        max(points, key=lambda point: point.npv).evaluated(project),
    )
    if not limit_mw:
        return ""
    if best.capacity_mw <= limit_mw:
        return (
            f"The best NPV is at {best.capacity_mw:,.1f} MW, "
            "so it does not pay to build past the export limit."
        )
    lost = sum(loss.fraction for loss in best.losses if loss.name == EXPORT_LIMIT)
    return (
        f"The best NPV is at {best.capacity_mw:,.1f} MW, "
        f"{100 * (best.capacity_mw / limit_mw - 1):.0f} % past the export "
        f"limit, which then takes {100 * lost:.1f} % of the energy."
    )
