"""Tabulating the rules that the default search keeps. No rule is restated here."""

import numpy as np

from windfarm.core.lanes import padded
from windfarm.core.memo import memo
from windfarm.core.values import HOURS_PER_YEAR, Floats
from windfarm.rules import flicker, noise, turbulence
from windfarm.rules.rule import dwellings_m, on_ground_m
from windfarm.rules.rulebook import Rules
from windfarm.rules.sun import Suns
from windfarm.search.kernels.load_kernels import NOISE_STEP_M, Homes, Limits, Loads, Strains
from windfarm.site.grid import Grid
from windfarm.site.land import Site
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine

SAFETY = 1.002  # keeps the tables' error and the rounding of positions inside a limit
_NOISE_RANGE_M = 20_000.0
_DISTANCES = 200
# The sun retraces its path after a solstice, so every fourth day of half a year stands for all.
_SAMPLED_DAYS = (173, 356, 4)
# Stops cost little, so fewer days and minutes will do.
_DAYS_FOR_STOPS, _MINUTES_FOR_STOPS = (177, 356, 9), 3
BREACH_TURBINES = 30
_CAREFREE = -1e9
_SPARE_MINUTES, _SPARE_HOURS_SHARE = 2.0, 0.03
_NO_STRAINS = Strains(np.empty((0, 0)), np.empty((0, 0, 0)), np.empty(0), np.empty((0, 0)))
_NO_SUNS = Suns(np.empty(0), np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.int64))
_NO_HOMES = Homes(
    np.empty((0, 4)),
    np.zeros((2, 2)),
    (0.0, 0.0, 1.0),
    np.empty((0, 0)),
    np.empty((0, 4)),
    _NO_SUNS,
    0.0,
    0.0,
    0.0,
)
NO_LIMITS = Limits(_NO_STRAINS, _NO_HOMES)


def limits_for(rules: Rules, layout: Layout, kinds: tuple[Turbine, ...], weighs_stops: bool) -> Limits:
    """For a layout of these machines."""
    site, strains, homes = rules.site, _NO_STRAINS, _NO_HOMES
    if site.keep_turbulence_limit:
        rule = turbulence.Turbulence(rules)
        exposures = tuple(rule.exposure(each) if each.design_class.turbulence else None for each in kinds)
        theirs = rule.by_speed(rules.neighbours, Layout())
        if any(exposures):
            strains = _strains(exposures, kinds, site.spacing_diameters, theirs)
    if site.dwellings:
        remedy = "warn" if flicker.Flicker(rules).unchecked_because(layout) else site.flicker.remedy
        remedy = "warn" if remedy == "stop" and not weighs_stops else remedy
        homes = _homes(site, kinds, noise.Noise(rules).allowed, remedy)
    return Limits(strains, homes)


def empty_loads(limits: Limits, slots: int) -> Loads:
    homes, days = len(limits.homes.places), int(limits.homes.suns.minutes.max(initial=-1)) + 1
    return Loads(
        strain=np.zeros((slots, limits.strains.shares.shape[1])),
        noise=np.zeros(homes),
        shade=np.zeros((homes, days)),
        sight=np.zeros((2, padded(slots))),
        own_shade=np.zeros(days),
        rotor=np.zeros((1, 5)),
        days=np.empty(len(limits.homes.suns.minutes), np.int64),
        ends=np.zeros(1, np.int64),
    )


@memo(8)
def _strains(
    exposures: tuple[turbulence.Exposure | None, ...],
    turbines: tuple[Turbine, ...],
    spacing_diameters: float,
    theirs: turbulence.Ratios,
) -> Strains:
    """What a wake adds to σ¹⁰, over what the free wind leaves of the allowed σ¹⁰."""
    diameters, power = np.linspace(0, turbulence.REACH_DIAMETERS, _DISTANCES + 1), turbulence.WOHLER_EXPONENT
    by_distance: Floats = np.zeros((len(turbines), len(turbines), len(diameters), len(turbulence.WHOLE_MS)))
    for receiver, exposure in enumerate(exposures):
        if exposure:
            free = exposure.ambient_ms**power
            room = exposure.allowed_ms(turbines[receiver]) ** power - free
            added = np.array([exposure.waked_ms(caster, diameters) ** power - free for caster in turbines])
            by_distance[:, receiver] = SAFETY * added / np.where(room > 0, room, np.inf)
    by_distance = by_distance.reshape(len(turbines) ** 2, len(diameters), -1)
    cares = (theirs.waked > 0) & (theirs.waked <= 1) & (theirs.free < 1)
    borne = np.where(
        cares, (theirs.waked**power - theirs.free**power) / (1 - cares * theirs.free**power), _CAREFREE
    )
    # At some speeds a turbine would pass even with a wake from every side.
    worst = by_distance[:, np.searchsorted(diameters, spacing_diameters, "right") - 1].max(axis=0)
    if not (at_risk := worst + borne.max(axis=0, initial=0) > 1).any():
        return _NO_STRAINS
    half = int(np.ceil(turbulence.HALF_WAKE_DEG * turbulence.SLICES / 360))
    shares = np.max([each.shares for each in exposures if each], axis=0)

    def in_lanes(table: Floats) -> Floats:
        filling = (0, padded(int(at_risk.sum())) - int(at_risk.sum()))
        return np.ascontiguousarray(np.pad(table[..., at_risk], [(0, 0)] * (table.ndim - 1) + [filling]))

    return Strains(
        in_lanes(np.sum([np.roll(shares, step, axis=0) for step in range(-half, half + 1)], axis=0)),
        in_lanes(by_distance),
        np.array([turbulence.REACH_DIAMETERS * turbine.diameter_m + 0.01 for turbine in turbines]),
        in_lanes(borne),
    )


@memo(8)
def _homes(site: Site, kinds: tuple[Turbine, ...], allowed_noise: Floats, remedy: str) -> Homes:
    distances_m = np.arange(0, _NOISE_RANGE_M, NOISE_STEP_M)
    places = np.column_stack(
        [on_ground_m(site, dwellings_m(site)) - (*site.centre_m, 0), SAFETY / allowed_noise]
    )
    source = site.terrain or site.resource
    grid = source.grid if source else Grid(0.0, 0.0, 1.0, 2, 2)
    hubs_m, diameters_m = np.array([(kind.hub_height_m, kind.diameter_m) for kind in kinds]).T
    levels_dba = np.array(
        [
            noise.level_dba(site.noise_method, kind.sound_power_dba, kind.hub_height_m, distances_m)
            for kind in kinds
        ]
    )
    avoids, suns = remedy == "avoid", _NO_SUNS
    days, minute_step = (_SAMPLED_DAYS, 1) if avoids else (_DAYS_FOR_STOPS, _MINUTES_FOR_STOPS)
    if remedy != "warn":
        every = flicker.suns_at(site, days)
        suns = Suns(*(each[every.minutes % minute_step == 0] for each in every))
        suns = suns._replace(minutes=(suns.minutes // flicker.DAY_MINUTES - days[0]) // days[2])
    daily_minutes = max(site.flicker.minutes_a_day - _SPARE_MINUTES * avoids, 0.5)
    yearly_minutes = max(60 * site.flicker.hours_a_year * (1 - _SPARE_HOURS_SHARE * avoids), 1.0)
    return Homes(
        places,
        np.ascontiguousarray(on_ground_m(site, np.column_stack(grid.nodes_m))[:, 2]).reshape(
            grid.rows, grid.columns
        ),
        (grid.west_m - site.centre_m[0], grid.south_m - site.centre_m[1], float(grid.cell_m)),
        10 ** (levels_dba / 10),
        np.column_stack(
            [
                hubs_m - noise.RECEIVER_HEIGHT_M,
                hubs_m - flicker.WINDOW_HEIGHT_M,
                diameters_m / 2,
                flicker.reach_m(site, diameters_m) + 0.01,
            ]
        ),
        suns,
        day_share=minute_step / daily_minutes,
        year_share=minute_step * flicker.YEAR_DAYS / len(range(*days)) / yearly_minutes,
        stops_breach=(remedy == "stop") * yearly_minutes / (60 * HOURS_PER_YEAR) / BREACH_TURBINES,
    )
