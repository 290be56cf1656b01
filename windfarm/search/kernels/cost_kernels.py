"""What a layout costs beyond its wakes, in the kW of mean power that it is worth giving up."""

from typing import NamedTuple

from windfarm.core.jit import inlined, subroutine
from windfarm.core.references import by_reference
from windfarm.core.values import Floats
from windfarm.network.tree_kernels import (
    Reach,
    Tree,
    hull_area_m2,
    radial_m,
    spanning_tree_m,
    to_root_m,
    tree_with_last_m,
)
from windfarm.search.kernels.lookup_kernels import WakeSums

PULL_X_M, PULL_Y_M, PULL_EAST_KW_M, PULL_NORTH_KW_M, PULL_REACH_M, PULL_COLUMNS = range(6)


@by_reference
class Costs(NamedTuple):
    """Slots before `first_own` are neighbours, which need no cable or land.

    The network is priced by the shortest tree, and by each turbine's own distance from a substation.
    `rates_kw` are what a metre of each, and a square metre of land, are worth. `shares` are what they use up
    of the capital that a cap leaves for them. Going over that or any other limit costs `breach_kw` a whole.

    `pulls` (slot, column), if any, is the slope that the exact model has and the tables lack. It fades
    beyond the distance PULL_REACH_M from the place where it was measured.
    """

    first_own: int
    reach: Reach
    rates_kw: tuple[float, float, float]
    shares: tuple[float, float, float]
    breach_kw: float
    pulls: Floats


@by_reference
class PartialCosts(NamedTuple):
    """The tree of every turbine but the last, and the last one's row of `pulls`."""

    tree: Tree
    radial_m: Floats
    pull: Floats


@inlined
def _pull_kw(pull: Floats, x_m: float, y_m: float) -> float:
    if not pull[PULL_REACH_M]:
        return 0.0
    east_m, north_m = x_m - pull[PULL_X_M], y_m - pull[PULL_Y_M]
    fading = 1 + (east_m**2 + north_m**2) / pull[PULL_REACH_M] ** 2
    return (east_m * pull[PULL_EAST_KW_M] + north_m * pull[PULL_NORTH_KW_M]) / fading


@subroutine
def cost_others(costs: Costs, farm: WakeSums, partial_costs: PartialCosts, last: int) -> None:
    if costs.rates_kw[0] or costs.rates_kw[1] or costs.shares[0]:
        x_m, y_m = farm.placement.x_m[costs.first_own : last], farm.placement.y_m[costs.first_own : last]
        spanning_tree_m(x_m, y_m, costs.reach, partial_costs.tree)
        partial_costs.radial_m[0] = radial_m(x_m, y_m, costs.reach)


@subroutine
def cost_kw(costs: Costs, farm: WakeSums, partial_costs: PartialCosts, last: int) -> float:
    """The whole layout's cost with the last turbine where it now is, after `cost_others`."""
    x_m, y_m = farm.placement.x_m[costs.first_own : last + 1], farm.placement.y_m[costs.first_own : last + 1]
    rates_kw, shares, tree_m, feeders_m, land_m2 = costs.rates_kw, costs.shares, 0.0, 0.0, 0.0
    if rates_kw[0] or rates_kw[1] or shares[0]:
        tree_m = tree_with_last_m(x_m, y_m, costs.reach, partial_costs.tree)
        feeders_m = partial_costs.radial_m[0] + to_root_m(costs.reach, x_m[-1], y_m[-1])
    if rates_kw[2] or shares[2]:
        land_m2 = hull_area_m2(x_m, y_m)
    breach = max(tree_m * shares[0] + feeders_m * shares[1] + land_m2 * shares[2] - 1, 0.0)
    return (
        tree_m * rates_kw[0]
        + feeders_m * rates_kw[1]
        + land_m2 * rates_kw[2]
        + breach * costs.breach_kw
        - _pull_kw(partial_costs.pull, x_m[-1], y_m[-1])
    )
