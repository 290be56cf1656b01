"""A problem in the kernels' terms. A `Surrogate` is plain arrays, so it can travel to another machine."""

import math
from dataclasses import dataclass, replace

import numpy as np

from windfarm.core.lanes import padded
from windfarm.core.memo import memo
from windfarm.core.values import Floats, Ints
from windfarm.energy.conditions import MWH_PER_KW, Conditions
from windfarm.finance.ledger import Ledger
from windfarm.network.tree_kernels import Reach, empty_tree
from windfarm.search.exchange_rates import exchange_rates, typical_assets
from windfarm.search.kernels import calls
from windfarm.search.kernels.cost_kernels import PULL_COLUMNS, Costs, PartialCosts
from windfarm.search.kernels.lookup_kernels import LOCAL_ROWS, WakeLookup, WakeSums
from windfarm.search.kernels.move_kernels import SearchSpace, SearchState
from windfarm.search.kernels.region_kernels import Placement
from windfarm.search.open_ground import Room
from windfarm.search.problem import Problem
from windfarm.search.surrogate.blocks import in_blocks, suits_blocks, wind_in_blocks
from windfarm.search.surrogate.hills import gross_power, hills_lookup
from windfarm.search.surrogate.load_tables import BREACH_TURBINES, NO_LIMITS, SAFETY, empty_loads, limits_for
from windfarm.search.surrogate.lookup import (
    FINE,
    FINE_BLOCKS,
    ROUGH,
    ROUGH_BLOCKS,
    build_lookup,
    empty_lookup,
    short_sighted,
)
from windfarm.search.surrogate.region import MARGIN_M, area_of, region_of, scatter
from windfarm.search.weighed_wind import weighed_conditions
from windfarm.site.grid import Bounds
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine
from windfarm.turbines.variants import variants_of
from windfarm.wakes.tables import Variant, aligned
from windfarm.wind.table import evenly_spaced

_MOST_KINDS = 4
_LARGE_FARM, _IN_SIGHT = 300, 70
_FREE = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Surrogate:
    """Slots hold neighbours, locked turbines, the movable ones, and some spares. Places are the movable's."""

    space: SearchSpace
    fixed_m: Floats
    kinds: Ints
    room_m: Floats
    squeeze: tuple[float, float, float]
    movable: int
    diameter_m: float
    area_m2: float
    free_kw: float

    @property
    def count(self) -> int:
        """The slots in use."""
        return self.space.fixed + self.movable

    @property
    def is_uneven(self) -> bool:
        """Whether hills or barriers make some of the ground better than the rest."""
        return self.is_hilly or bool(any(self.space.costs.rates_kw) and len(self.space.costs.reach.detours_m))

    @property
    def is_hilly(self) -> bool:
        return bool(len(self.space.lookup.hills.sectors))

    def state(self, places_m: Floats | None = None, seed: int = 0) -> SearchState:
        slots, directions = len(self.kinds), self.space.lookup.power_kw.shape[1]
        points_m = np.zeros((padded(slots), 2))
        known_m = self.fixed_m if places_m is None else np.concatenate([self.fixed_m, places_m])
        points_m[: len(known_m)] = known_m
        room_m = np.pad(self.room_m, (0, len(points_m) - slots))
        farm = WakeSums(
            placement=Placement(points_m[:, 0].copy(), points_m[:, 1].copy(), room_m, self.squeeze),
            kinds=self.kinds.copy(),
            earns=(np.arange(slots) >= self.space.costs.first_own).astype(float),
            squares=aligned(float, slots, directions),
            power_kw=aligned(float, slots, directions),
            sight=np.zeros((2, len(points_m))),
            seen=np.arange(slots, dtype=np.int64),
            local=np.zeros((slots, LOCAL_ROWS, self.space.lookup.hills.field.shape[-1])),
        )
        partial_costs = PartialCosts(empty_tree(slots), np.zeros(1), np.zeros(PULL_COLUMNS))
        # The generator's state gets a cache line to itself, away from other threads' small arrays.
        return SearchState(
            farm, partial_costs, empty_loads(self.space.limits, slots), np.full(32, seed, np.uint64)[16:]
        )

    def places_m(self, state: SearchState) -> Floats:
        placement, movable = state.farm.placement, slice(self.space.fixed, self.count)
        return np.column_stack([placement.x_m[movable], placement.y_m[movable]])

    def score_kw(self, places_m: Floats) -> float:
        return calls.score_kw(self.space, self.state(places_m), self.count)


def build_surrogate(
    problem: Problem,
    count: int,
    fine: bool = False,
    near: Layout | None = None,
    spare: int = 0,
    blocks: bool = True,
) -> Surrogate:
    """`near` is a layout like the expected result, at which costs are weighed against energy."""
    bare, machines = _bare(problem, count, fine, spare, problem.weighs_money)
    conditions, room = weighed_conditions(problem, near), problem.room
    kinds, own_kind = tuple(map(conditions.variant, machines)), int(bare.kinds[-1])
    site = room.site
    ground = (site.boundary.geometry.bounds, site.centre_m) if conditions.local else None
    lookup = _lookup(conditions, kinds, site.spacing_diameters, ground, fine, blocks and not site.cell_m)
    region, free_kw = bare.space.region, float(lookup.power_kw[own_kind, :, 0].sum())
    if conditions.local:
        spots_m, free_kw = _windy_spots(conditions, kinds, own_kind, room, fine)
        region = region._replace(spots=spots_m)
    if bare.movable >= _LARGE_FARM:
        lookup = short_sighted(lookup, count / bare.area_m2, _IN_SIGHT, count)
    space = bare.space._replace(lookup=lookup, region=region, costs=_costs(problem, count, free_kw, near))
    return replace(bare, space=space, free_kw=free_kw)


def limits_alone(problem: Problem, count: int) -> Surrogate:
    """With no wakes, power or costs, so that a layout's score is less than zero by its breaches."""
    return _bare(problem, count, fine=False, spare=0, weighs_stops=False)[0]


def _bare(
    problem: Problem, count: int, fine: bool, spare: int, weighs_stops: bool
) -> tuple[Surrogate, tuple[Turbine, ...]]:
    project, template = problem.project, problem.template(count)
    fixed = project.neighbours.join(problem.locked)
    movable = template.take(~template.locked)
    everyone = fixed.join(movable)
    spares = np.full(max(spare, 4 + count // 5), len(everyone) - 1)
    slots = np.r_[np.arange(len(everyone)), spares]
    machines, kind_of = _kinds(project.turbines, everyone, len(project.neighbours))
    site, squeeze = project.site, problem.rules.squeeze @ problem.rules.squeeze
    # A grid's cells are exact, and may stand at exactly the least spacing.
    room_m = problem.rules.spacing_m(everyone) + (-1e-8 if site.cell_m else 2 * MARGIN_M)
    costs = Costs(
        len(project.neighbours),
        Reach(np.zeros((1, 2))),
        _FREE,
        _FREE,
        float(BREACH_TURBINES),
        np.empty((0, 0)),
    )
    limits = limits_for(problem.rules, template, machines, weighs_stops)
    return Surrogate(
        space=SearchSpace(
            empty_lookup(len(machines)), region_of(problem.room, fine), costs, limits, len(fixed)
        ),
        fixed_m=fixed.points_m - site.centre_m,
        kinds=kind_of[slots],
        room_m=room_m[slots],
        squeeze=(float(squeeze[0, 0]), float(squeeze[0, 1]), float(squeeze[1, 1])),
        movable=len(movable),
        diameter_m=problem.machine.diameter_m,
        area_m2=float(problem.room.area.area),
        free_kw=1.0,
    ), machines


@memo(8)
def _lookup(
    conditions: Conditions,
    kinds: tuple[Variant, ...],
    spacing_diameters: float,
    ground: tuple[Bounds, tuple[float, float]] | None,
    fine: bool,
    blocks: bool,
) -> WakeLookup:
    """`ground` is the site's bounds and middle, where its wind differs from place to place."""
    if blocks := blocks and suits_blocks(conditions):
        detail = FINE_BLOCKS if fine else ROUGH_BLOCKS
        wind = wind_in_blocks(conditions, detail.directions)
    else:
        detail = FINE if fine else ROUGH
        wind = evenly_spaced(conditions.table.turned(conditions.true_north_deg), detail.directions)
    near_m = 0.99 * min(kind.turbine.diameter_m for kind in kinds) * spacing_diameters
    lookup = build_lookup(conditions.wakes, kinds, wind, near_m, detail)
    if ground:
        shares, hills = hills_lookup(conditions, kinds, *ground, wind)
        lookup = lookup._replace(power_kw=shares, hills=hills)
    return in_blocks(lookup, detail.phases) if blocks else lookup


@memo(8)
def _windy_spots(
    conditions: Conditions, kinds: tuple[Variant, ...], kind: int, room: Room, fine: bool
) -> tuple[Floats, float]:
    """The region's spots with as many more on the windiest ground, and a lone turbine's power at the best."""
    site = room.site
    region, gross = region_of(room, fine), gross_power(conditions, kinds, site.boundary.geometry.bounds)
    places_m = region.spots if region.on_grid else scatter(area_of(room, fine), 8 * len(region.spots))
    power_kw = gross.at_kw(kind, places_m + site.centre_m)
    best_kw = max(float(power_kw.max()), 1e-9)
    if region.on_grid:
        return region.spots, best_kw
    # Any place may be drawn, and the better its rank the likelier.
    ranks = (np.random.default_rng(0).random(len(region.spots)) ** 3 * len(places_m)).astype(np.int64)
    return np.concatenate([region.spots, places_m[np.argsort(-power_kw, kind="stable")[ranks]]]), best_kw


def without_costs(surrogate: Surrogate) -> Surrogate:
    costs = surrogate.space.costs._replace(rates_kw=_FREE, shares=_FREE)
    return replace(surrogate, space=surrogate.space._replace(costs=costs, limits=NO_LIMITS))


def _kinds(
    turbines: tuple[Turbine, ...], layout: Layout, neighbours: int
) -> tuple[tuple[Turbine, ...], Ints]:
    """Tables grow with the square of the variants, so rare ones borrow those of the most similar.

    Our own come before the neighbours', however many those are.
    """
    machines, machine_of = variants_of(turbines, layout)
    own = np.isin(np.arange(len(machines)), machine_of[neighbours:])
    common = np.argsort(~own, kind="stable")[:_MOST_KINDS]
    sizes_m = np.array([(t.diameter_m, t.hub_height_m, t.sound_power_dba) for t in machines])
    nearest = np.abs(sizes_m[:, None] - sizes_m[common]).sum(axis=2).argmin(axis=1)
    nearest[common] = np.arange(len(common))
    return tuple(machines[index] for index in common), nearest[machine_of].astype(np.int64)


def _costs(problem: Problem, count: int, free_kw: float, near: Layout | None) -> Costs:
    project, economics, spare_capital = problem.project, problem.project.economics, math.inf
    tree, radial = problem.network_prices
    assets = problem.estimated_assets(near) if near and problem.weighs_money else None
    if project.goal.max_capital:
        bare = Ledger(economics, problem.bare_assets(count)).capital_cost
        spare_capital = max(project.goal.max_capital - bare, 1.0) / SAFETY
        if near and project.network.routed:
            spare_capital /= problem.underestimate(near)
    assets = assets if assets and assets.waked_mwh else typical_assets(problem, count)
    money_kw, land_kw_m2 = exchange_rates(problem, assets)
    heat_kw_m = (
        problem.heat_per_m(count) * assets.waked_mwh / MWH_PER_KW / count if problem.weighs_money else 0.0
    )
    return Costs(
        len(project.neighbours),
        problem.reach,
        (tree * money_kw, radial * money_kw + heat_kw_m, land_kw_m2),
        (tree / spare_capital, radial / spare_capital, economics.land_cost_per_m2 / spare_capital),
        breach_kw=BREACH_TURBINES * free_kw,
        pulls=np.empty((0, 0)),
    )
