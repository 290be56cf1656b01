"""Tabulating the exact wake model for the search. No physics is restated here."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from windfarm.core.memo import memo
from windfarm.core.values import Floats
from windfarm.search.kernels.lookup_kernels import Blocks, Hills, WakeLookup
from windfarm.wakes import solver
from windfarm.wakes.models import WakeSettings
from windfarm.wakes.solver import Fleet
from windfarm.wakes.sum_kernels import NIAYIFAR
from windfarm.wakes.tables import Variant
from windfarm.wind.table import WindTable

_FLAT = Hills(0.0, 0.0, 1.0, np.empty((0, 0, 0, 2, 0)), np.empty(0, np.int64), 1.0, 1.0, 1, 0.0)
_NO_BLOCKS = Blocks(*(np.empty((0,) * axes, dtype) for dtype in (np.float64, np.float32) for axes in (4, 5)))
_TYPICAL_DISTANCE_DIAMETERS = 8.0
# Most turbines that cast a wake stand in some wake themselves, and take their thrust from there.
_TYPICAL_SPEED_SHARE = 0.96
# Niayifar's deficits add up linearly, but a turbine in a wake casts a weaker one that fades sooner. Those of
# free turbines so combine as a norm between the sum and the root of squares.
_LOCAL_SUM_POWER = 1.3


@dataclass(frozen=True)
class Detail:
    """Table sizes, and the deficit below which a wake is taken to have ended."""

    directions: int
    rows: int
    columns: int
    levels: int
    faintest: float
    phases: int = 0


ROUGH = Detail(directions=120, rows=96, columns=48, levels=256, faintest=1e-4)
FINE = Detail(directions=360, rows=384, columns=384, levels=4096, faintest=1e-6)
ROUGH_BLOCKS = Detail(directions=128, rows=64, columns=48, levels=256, faintest=1e-3, phases=4)
FINE_BLOCKS = Detail(directions=384, rows=128, columns=384, levels=256, faintest=1e-4, phases=12)


def half_power(wakes: WakeSettings) -> float:
    """The tables hold deficits to this power, so that a sum of their squares stands for the model's sum."""
    return _LOCAL_SUM_POWER / 2 if wakes.preset.shape == NIAYIFAR else 1.0


def _design_speed_ms(variant: Variant) -> float:
    """The middle of the power curve's rise."""
    turbine = variant.turbine
    return (
        float(turbine.speeds_ms[np.argmax(turbine.power_kw >= turbine.power_kw.max() / 2)])
        / variant.speed_factor
    )


def pair_terms(
    wakes: WakeSettings, caster: Variant, receiver: Variant, behind_m: Floats, aside_m: Floats
) -> Floats:
    return pair_deficits(wakes, caster, receiver, behind_m, aside_m) ** half_power(wakes)


@lru_cache(maxsize=64)
def _alone(wakes: WakeSettings, caster: Variant, ct: float | None) -> tuple[WakeSettings, Fleet]:
    steady = caster.turbine.replace(
        speeds_ms=[0, 100], power_kw=[1, 1], ct=[ct or caster.turbine.design_ct] * 2
    )
    variant = Variant(steady, caster.hub_height_m, caster.speed_factor)
    return wakes.as_at(_design_speed_ms(caster)), Fleet(
        np.zeros(1), np.zeros(1), np.zeros(1, np.int64), (variant,)
    )


def pair_deficits(
    wakes: WakeSettings,
    caster: Variant,
    receiver: Variant,
    behind_m: Floats,
    aside_m: Floats,
    ct: float | None = None,
) -> Floats:
    """The deficit that one turbine, at its design thrust and speed, causes at another's rotor."""
    wakes, lone = _alone(wakes, caster, ct)
    behind_m, aside_m = np.broadcast_arrays(behind_m, aside_m)
    return solver.deficits_at(wakes, lone, 180.0, 10.0, aside_m.ravel(), behind_m.ravel(), receiver).reshape(
        behind_m.shape
    )


@lru_cache(maxsize=16)
def _depths_by_thrust(wakes: WakeSettings, variant: Variant) -> tuple[Floats, Floats]:
    turbine = variant.turbine
    behind_m = np.array([_TYPICAL_DISTANCE_DIAMETERS * turbine.diameter_m])
    cts = np.unique([1e-3, 0.2, 0.4, 0.6, 0.75, 0.9, 1.0, turbine.design_ct or 1.0])
    depths = np.array([pair_deficits(wakes, variant, variant, behind_m, 0 * behind_m, ct)[0] for ct in cts])
    return cts, depths


def _depths_by_turbulence(wakes: WakeSettings, variant: Variant, speeds_ms: Floats) -> Floats:
    """How much deeper a wake is in each speed's turbulence than in that of the design speed."""
    known_ms, depths = _known_depths(wakes, variant)
    return np.interp(speeds_ms, known_ms, depths) / np.interp(_design_speed_ms(variant), known_ms, depths)


@lru_cache(maxsize=16)
def _known_depths(wakes: WakeSettings, variant: Variant) -> tuple[Floats, Floats]:
    known_ms = np.array([3.0, 5.0, 7.0, 9.0, 12.0, 16.0])
    behind_m = np.array([_TYPICAL_DISTANCE_DIAMETERS * variant.turbine.diameter_m])
    depths = [pair_deficits(wakes.as_at(u), variant, variant, behind_m, 0 * behind_m)[0] for u in known_ms]
    return known_ms, np.maximum(depths, 1e-12)


def power_by_deficit_kw(
    wakes: WakeSettings, variant: Variant, wind: WindTable, levels: int, speed_up: float = 1.0
) -> Floats:
    """Power × probability by (direction, pair term at design thrust). Less thrust means a shallower wake."""
    turbine, free_ms = variant.turbine, wind.speeds_ms * variant.speed_factor * speed_up
    cts, depths = _depths_by_thrust(wakes, variant)
    ct = np.maximum(turbine.ct_at(free_ms * _TYPICAL_SPEED_SHARE), turbine.ct_at(free_ms)) * (
        turbine.power_at(free_ms) > 0
    )
    depth = np.interp(ct, cts, depths) / max(float(np.interp(turbine.design_ct, cts, depths)), 1e-12)
    if wakes.turbulence_by_speed:
        depth *= _depths_by_turbulence(wakes, variant, free_ms / variant.speed_factor)
    # A turbine that storms have stopped is not restarted by a wake, for the others have stopped too.
    power_kw = turbine.power_at(
        free_ms[:, None] * (1 - depth[:, None] * np.linspace(0, 1, levels) ** (1 / half_power(wakes)))
    )
    return np.einsum("ds,sl->dl", wind.probability, power_kw * (turbine.power_at(free_ms) > 0)[:, None])


def build_lookup(
    wakes: WakeSettings, kinds: tuple[Variant, ...], wind: WindTable, near_m: float, detail: Detail
) -> WakeLookup:
    """`wind` is in evenly spaced map bearings, and `near_m` is the closest that two turbines will stand."""
    halves_rad, deficits = _pair_tables(wakes, kinds, near_m, detail)
    return WakeLookup(
        first_rad=math.radians(wind.directions_deg[0] % 360),
        near_m=float(near_m),
        reach=halves_rad * len(wind.directions_deg) / (2 * math.pi),
        deficit=deficits,
        power_kw=np.array(
            [power_by_deficit_kw(wakes, kind, wind, max(256, detail.levels // len(kinds))) for kind in kinds]
        ),
        hills=_FLAT,
        blocks=_NO_BLOCKS,
    )


@memo(16)
def _pair_tables(
    wakes: WakeSettings, kinds: tuple[Variant, ...], near_m: float, detail: Detail
) -> tuple[Floats, Floats]:
    """Each pair's half angles and terms. They outlast the wind's weights, which a search changes often."""
    distances_m = near_m / np.maximum(np.linspace(0, 1, detail.rows), 1e-3) ** 2
    pairs = [(caster, receiver) for caster in kinds for receiver in kinds]
    halves_rad = np.array([_half_angles_rad(wakes, *pair, distances_m, detail.faintest) for pair in pairs])
    square = halves_rad.reshape(len(kinds), len(kinds), -1)
    halves_rad = np.maximum(square, square.transpose(1, 0, 2)).reshape(len(pairs), -1)
    columns = max(48, detail.columns // len(kinds))
    deficits = []
    for pair, half_rad in zip(pairs, halves_rad, strict=True):
        angles_rad = half_rad[:, None] * np.linspace(0, 1, columns)
        deficits.append(
            pair_terms(
                wakes,
                *pair,
                distances_m[:, None] * np.cos(angles_rad),
                distances_m[:, None] * np.sin(angles_rad),
            )
        )
    return halves_rad, np.array(deficits)


def short_sighted(lookup: WakeLookup, per_m2: float, near: int, count: int) -> WakeLookup:
    """Only about `near` of `count` turbines are counted one by one. The rest are taken as evenly spread."""
    sight_m, edge_m = (math.sqrt(each / (math.pi * per_m2)) for each in (near, count))
    distances_m = np.geomspace(sight_m, edge_m, 30)
    rows = np.sqrt(lookup.near_m / distances_m) * (lookup.reach.shape[1] - 1)
    by_row = 4 * math.pi / lookup.power_kw.shape[1] * lookup.reach[0] * (lookup.deficit[0] ** 2).mean(axis=1)
    rings = np.interp(rows, np.arange(len(by_row)), by_row) * distances_m * per_m2
    return lookup._replace(sight_m=sight_m, background=float(np.trapezoid(rings, distances_m)))


def empty_lookup(kinds: int) -> WakeLookup:
    return WakeLookup(
        0.0,
        1.0,
        np.zeros((kinds**2, 2)),
        np.zeros((kinds**2, 2, 2)),
        np.zeros((kinds, 2, 2)),
        _FLAT,
        _NO_BLOCKS,
    )


def _half_angles_rad(
    wakes: WakeSettings, caster: Variant, receiver: Variant, distances_m: Floats, faintest: float
) -> Floats:
    """How far off its axis the wake is still felt at each distance, by bisection, a hair short."""
    inside, outside = np.zeros(len(distances_m)), np.full(len(distances_m), 1.55)
    for _ in range(22):
        middle = (inside + outside) / 2
        felt = (
            pair_deficits(wakes, caster, receiver, distances_m * np.cos(middle), distances_m * np.sin(middle))
            > faintest
        )
        inside, outside = np.where(felt, middle, inside), np.where(felt, outside, middle)
    return np.maximum(inside - 1e-5, 0.0)
