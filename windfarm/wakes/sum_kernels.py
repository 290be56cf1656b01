"""Each family of wake models as steps of the one solver: weigh pairs, cast a wake, and sum those that hit.

A family is a class, so only the one in use is compiled. `Separable` works in double precision, since the
standard benchmarks are compared to nine figures, and the others in single.
"""

import math
from typing import NamedTuple

from windfarm.core import lanes
from windfarm.core.jit import by_type, inlined
from windfarm.core.lanes import WIDE, Lanes
from windfarm.core.references import by_reference
from windfarm.core.values import Floats, Ints
from windfarm.wakes import deficit_kernels as terms

TOP_HAT, GAUSSIAN, TURBOPARK, CASCADE, NIAYIFAR = range(5)
# How a top-hat wake counts when it covers a share f of the rotor: (f δ)², f δ², or all or nothing.
AREA_OF_DEFICIT, AREA_OF_SQUARE, AT_HUB = range(3)
# Rounding must not decide whether side-by-side turbines, or a hub on a wake's edge, are waked.
TIE_M = 1e-6

# Rows of `Sources.places`. No wake is felt further from its axis than REACH_M + REACH_SLOPE × ALONG_M.
ALONG_M, ACROSS_M, HUB_M, RADIUS_M, START_M, SPEED_FACTOR, REACH_M, REACH_SLOPE, PLACE_ROWS = range(9)
# Rows of `Sources.wakes`, and of `Sources.pairs`.
_STRENGTH, _WIDTH_M, _GROWTH, _SPEED, _STIRRING, WAKE_ROWS = range(6)
_BEHIND_M, _APART_M2, _START_M, _ROTOR_M, _WEIGHT, _SHARE, PAIR_ROWS = range(7)
_SIGMAS = 5.0
_SIGMAS_FROM_ROTOR = 4.5
_MOST_ADDED = 0.5  # turbulence, half a diameter behind a rotor at the highest thrust


@by_reference
class Sources(NamedTuple):
    """One thread's memory, with the turbines in downwind order.

    `wakes` is (turbine, row, speed). `hits` lists those whose wakes may reach each target of a batch, nearest
    first, and `starts` where each target's begin. `pairs` is (row, hit), and `near` picks some hits.
    """

    places: Floats
    wakes: Floats
    hits: Ints
    starts: Ints
    near: Ints
    pairs: Floats


class Target(NamedTuple):
    along_m: float
    across_m: float
    height_m: float
    radius_m: float
    speed_factor: float


class Rotor(NamedTuple):
    """A turbine at work. `share` is of its free speed, and `added` the turbulence that wakes add there."""

    ct: Lanes
    share: Lanes
    ambient: Lanes
    added: Lanes


class Separable(NamedTuple):
    """A deficit is the source's strength times a weight that does not depend on the speed."""

    shape: int
    overlap: int
    decay: float
    deficit_scale: float
    fixed_ct: float


class Gaussian(NamedTuple):
    decay: float


class TurbOPark(NamedTuple):
    decay: float
    turbulence: float


class Niayifar(NamedTuple):
    """A wake grows at k = `decay` + `decay_per_turbulence` × I, with I at the turbine that casts it."""

    decay: float
    decay_per_turbulence: float


Physics = Separable | Gaussian | TurbOPark | Niayifar


def widest_cone(physics: Physics, start_m: float, ct: float, ambient: float) -> tuple[float, float]:
    """The first radius and the slope of a cone that holds the wake, at up to this thrust and turbulence."""
    if isinstance(physics, Separable):
        if physics.shape == GAUSSIAN:  # records on the fixed-thrust benchmarks are compared to seven figures
            return 6.5 * start_m / math.sqrt(2), 6.5 * physics.decay
        return start_m, physics.decay
    factor, highest_ct = (0.25, 0.96) if isinstance(physics, TurbOPark) else (0.2, 0.899)
    width_m = 2 * start_m * factor * math.sqrt(0.5 + 0.5 / math.sqrt(1 - min(ct, highest_ct)))
    if isinstance(physics, Gaussian):
        return _SIGMAS * width_m, _SIGMAS * physics.decay
    if isinstance(physics, TurbOPark):  # its own turbulence widens it by a concave curve: this is a tangent
        width_m, growth = width_m + 4.8 * physics.decay * start_m, physics.decay * (physics.turbulence + 0.04)
    else:
        growth = physics.decay + physics.decay_per_turbulence * math.hypot(ambient, _MOST_ADDED)
    return _SIGMAS_FROM_ROTOR * width_m, _SIGMAS_FROM_ROTOR * growth


@inlined
def _keep(sources: Sources, rank: int, row: int, value: Lanes) -> None:
    lanes.store(sources.wakes, (rank * WAKE_ROWS + row) * WIDE, value)


@inlined
def _kept(sources: Sources, rank: int, row: int) -> Lanes:
    return lanes.load_wide(sources.wakes, (rank * WAKE_ROWS + row) * WIDE)


@inlined
def _nothing(sources: Sources) -> Lanes:
    return lanes.like(_kept(sources, 0, 0), 0.0)


@inlined
def set_reach(sources: Sources, rank: int, radius_m: float, slope: float) -> None:
    """A cone that holds the wake."""
    sources.places[REACH_M, rank] = radius_m - slope * sources.places[ALONG_M, rank]
    sources.places[REACH_SLOPE, rank] = slope


@inlined
def add_hit(sources: Sources, hit: int, source: int, target: Target) -> None:
    places, pairs = sources.places, sources.pairs
    aside_m, above_m = target.across_m - places[ACROSS_M, source], target.height_m - places[HUB_M, source]
    sources.hits[hit] = source
    pairs[_BEHIND_M, hit] = target.along_m - places[ALONG_M, source]
    pairs[_APART_M2, hit] = aside_m * aside_m + above_m * above_m
    pairs[_START_M, hit], pairs[_ROTOR_M, hit] = places[START_M, source], target.radius_m


@inlined
def _hit(sources: Sources, hit: int) -> tuple[int, float, float]:
    """Its source, how far the target is behind that, and the square of how far from its axis."""
    return sources.hits[hit], sources.pairs[_BEHIND_M, hit], sources.pairs[_APART_M2, hit]


@inlined
def _of_pairs(pairs: Floats, row: int, first: int) -> Lanes:
    return lanes.load(pairs, row * pairs.shape[1] + first)


def _weigh_nothing(physics: Physics, pairs: Floats, first: int) -> None:
    return


def _cast_separable(physics: Separable, sources: Sources, rank: int, rotor: Rotor) -> None:
    speed_factor = sources.places[SPEED_FACTOR, rank]
    if physics.shape == TOP_HAT:
        strength = terms.twice_induction(rotor.ct) * (physics.deficit_scale * speed_factor)
        strength *= strength
    elif physics.shape == CASCADE:
        strength = lanes.if_less(0.0, rotor.ct, 1.0 - rotor.share * (1 / 3), 0.0)
    else:
        strength = lanes.if_less(0.0, rotor.ct, speed_factor**2, 0.0)
    _keep(sources, rank, _STRENGTH, strength)


def _weigh_separable(physics: Separable, pairs: Floats, first: int) -> None:
    behind_m, apart_m2 = _of_pairs(pairs, _BEHIND_M, first), _of_pairs(pairs, _APART_M2, first)
    start_m, rotor_m, row = (
        _of_pairs(pairs, _START_M, first),
        _of_pairs(pairs, _ROTOR_M, first),
        pairs.shape[1],
    )
    if physics.shape == GAUSSIAN:
        sigma_m = start_m * math.sqrt(0.5) + physics.decay * behind_m
        weight = terms.gaussian_squared(start_m * start_m * (physics.fixed_ct / 2), sigma_m, apart_m2)
    else:
        wake_m, apart_m = start_m + physics.decay * behind_m, lanes.sqrt(apart_m2)
        if physics.overlap == AT_HUB or not lanes.first(rotor_m):
            share = lanes.if_less(apart_m, wake_m - TIE_M, 1.0, 0.0)
        else:
            share = terms.covered_share(wake_m, rotor_m, apart_m)
        if physics.shape == CASCADE:
            lanes.store(pairs, _SHARE * row + first, share)
            between_m = lanes.sqrt(behind_m * behind_m + apart_m2)
            weight = terms.top_hat_fading(start_m, start_m + physics.decay * between_m)
        else:
            fading = terms.top_hat_fading(start_m, wake_m)
            weight = fading * fading * (share * share if physics.overlap == AREA_OF_DEFICIT else share)
    lanes.store(pairs, _WEIGHT * row + first, weight)


def _sum_separable(
    physics: Separable, sources: Sources, first: int, stop: int, target: Target
) -> tuple[Lanes, Lanes]:
    pairs, summed, uncovered = sources.pairs, _nothing(sources), 1.0
    for hit in range(first, stop):
        weight = pairs[_WEIGHT, hit]
        if physics.shape == CASCADE:  # the nearest wakes claim the rotor first
            share = min(uncovered, pairs[_SHARE, hit])
            weight, uncovered = weight * share, uncovered - share
        summed += _kept(sources, sources.hits[hit], _STRENGTH) * weight
    if physics.shape != CASCADE and stop > first:
        summed = lanes.sqrt(summed) * (1 / target.speed_factor)
    return summed, _nothing(sources)


@inlined
def _cast_bell(sources: Sources, rank: int, ct: Lanes, width_diameters: Lanes) -> None:
    diameter_m = 2 * sources.places[RADIUS_M, rank]
    _keep(sources, rank, _STRENGTH, ct * (diameter_m**2 / 8))
    _keep(sources, rank, _WIDTH_M, width_diameters * diameter_m)


def _cast_gaussian(physics: Gaussian, sources: Sources, rank: int, rotor: Rotor) -> None:
    _cast_bell(sources, rank, rotor.ct, 0.2 * terms.first_width(rotor.ct, 0.899))


def _sum_gaussian(
    physics: Gaussian, sources: Sources, first: int, stop: int, target: Target
) -> tuple[Lanes, Lanes]:
    summed = _nothing(sources)
    for hit in range(first, stop):
        source, behind_m, apart_m2 = _hit(sources, hit)
        sigma_m = _kept(sources, source, _WIDTH_M) + physics.decay * behind_m
        squared = terms.gaussian_squared(_kept(sources, source, _STRENGTH), sigma_m, apart_m2)
        summed += squared * sources.places[SPEED_FACTOR, source] ** 2
    return lanes.sqrt(summed) * (1 / target.speed_factor), _nothing(sources)


def _cast_turbopark(physics: TurbOPark, sources: Sources, rank: int, rotor: Rotor) -> None:
    _cast_bell(sources, rank, rotor.ct, 0.25 * terms.first_width(rotor.ct, 0.96))
    _keep(sources, rank, _GROWTH, lanes.sqrt(lanes.maximum(rotor.ct, 1e-12)))


def _sum_turbopark(
    physics: TurbOPark, sources: Sources, first: int, stop: int, target: Target
) -> tuple[Lanes, Lanes]:
    summed = _nothing(sources)
    for hit in range(first, stop):
        source, behind_m, apart_m2 = _hit(sources, hit)
        mirror_m2 = apart_m2 + 4 * target.height_m * sources.places[HUB_M, source]
        root_ct, diameter_m = _kept(sources, source, _GROWTH), 2 * sources.places[RADIUS_M, source]
        sigma_m = _kept(sources, source, _WIDTH_M)
        sigma_m += terms.turbopark_growth_m(physics.decay, physics.turbulence, root_ct, behind_m, diameter_m)
        for distance_m2 in (apart_m2, mirror_m2):
            if lanes.less_bits(math.sqrt(distance_m2) - target.radius_m, _SIGMAS_FROM_ROTOR * sigma_m):
                thrust_m2 = _kept(sources, source, _STRENGTH)
                deficit = terms.gaussian_over_rotor(thrust_m2, sigma_m, distance_m2, target.radius_m)
                summed += deficit * deficit
    return lanes.sqrt(summed), _nothing(sources)


def _cast_niayifar(physics: Niayifar, sources: Sources, rank: int, rotor: Rotor) -> None:
    """Niayifar and Porté-Agel (2016), Analytical modeling of wind farms: a new approach for power
    prediction, Energies 9, 741.

        k = 0.3837 √(I² + max(f I₊)²) + 0.003678,   u = u∞ − Σ uᵢ δᵢ

    f is the share of the rotor within 2σ of a wake's axis, and uᵢ the waked speed of the turbine that casts
    the Gaussian δᵢ, which is averaged over the rotor.
    """
    turbulence = lanes.sqrt(rotor.ambient * rotor.ambient + rotor.added * rotor.added)
    growth = physics.decay + physics.decay_per_turbulence * turbulence
    _cast_bell(sources, rank, rotor.ct, 0.2 * terms.first_width(rotor.ct, 0.899))
    _keep(sources, rank, _GROWTH, growth)
    _keep(sources, rank, _SPEED, rotor.share * sources.places[SPEED_FACTOR, rank])
    _keep(sources, rank, _STIRRING, terms.added_turbulence_at_source(rotor.ct, rotor.ambient))
    width_m = lanes.largest(_kept(sources, rank, _WIDTH_M))
    set_reach(sources, rank, _SIGMAS_FROM_ROTOR * width_m, _SIGMAS_FROM_ROTOR * lanes.largest(growth))


def _weigh_niayifar(physics: Niayifar, pairs: Floats, first: int) -> None:
    behind_m, start_m = _of_pairs(pairs, _BEHIND_M, first), _of_pairs(pairs, _START_M, first)
    fading = terms.added_turbulence_fading(0.5 * lanes.to_single(behind_m) / lanes.to_single(start_m))
    lanes.store(pairs, _WEIGHT * pairs.shape[1] + first, lanes.to_double(fading))


def _sum_niayifar(
    physics: Niayifar, sources: Sources, first: int, stop: int, target: Target
) -> tuple[Lanes, Lanes]:
    summed, near = _nothing(sources), 0
    for hit in range(first, stop):
        source, behind_m, apart_m2 = _hit(sources, hit)
        sigma_m = _kept(sources, source, _WIDTH_M) + _kept(sources, source, _GROWTH) * behind_m
        deficit = terms.gaussian_over_rotor(
            _kept(sources, source, _STRENGTH), sigma_m, apart_m2, target.radius_m
        )
        summed += deficit * _kept(sources, source, _SPEED)
        # Those that touch the rotor are listed without a branch, since that cannot be predicted.
        sources.near[near] = hit
        edge_m = 2.0 * sigma_m + target.radius_m
        near += lanes.less_bits(apart_m2, edge_m * edge_m) > 0
    added = _most_added(sources, near if target.radius_m else 0, target)
    return summed * (1 / target.speed_factor), added


@inlined
def _most_added(sources: Sources, near: int, target: Target) -> Lanes:
    most = _nothing(sources)
    for hit in sources.near[:near]:
        source, behind_m, apart_m2 = _hit(sources, hit)
        added = _kept(sources, source, _STIRRING) * sources.pairs[_WEIGHT, hit]
        if lanes.less_bits(most, added):
            sigma_m = _kept(sources, source, _WIDTH_M) + _kept(sources, source, _GROWTH) * behind_m
            apart_m = math.sqrt(apart_m2)
            if lanes.less_bits(2.0 * sigma_m, apart_m + target.radius_m):
                added *= terms.covered_share(2.0 * sigma_m, target.radius_m, apart_m)
            most = lanes.maximum(most, added)
    return most


# weigh_pairs(physics, pairs, first) works out, for eight hits, what does not depend on the speed.
weigh_pairs = by_type(
    {
        Separable: _weigh_separable,
        Gaussian: _weigh_nothing,
        TurbOPark: _weigh_nothing,
        Niayifar: _weigh_niayifar,
    }
)
# cast_wake(physics, sources, rank, rotor) keeps what the turbines behind need to know of this one.
cast_wake = by_type(
    {
        Separable: _cast_separable,
        Gaussian: _cast_gaussian,
        TurbOPark: _cast_turbopark,
        Niayifar: _cast_niayifar,
    }
)
# sum_wakes(physics, sources, first, stop, target) gives the deficit there, and the turbulence that is added.
sum_wakes = by_type(
    {Separable: _sum_separable, Gaussian: _sum_gaussian, TurbOPark: _sum_turbopark, Niayifar: _sum_niayifar}
)
