"""The lasting uncertainty of a project's energy, part by part."""

import math
from dataclasses import dataclass, replace

import numpy as np

from windfarm.core.memo import memo
from windfarm.energy.conditions import MWH_PER_KW, Conditions
from windfarm.energy.farm import farm_energy, farm_probability, mean_speeds_ms
from windfarm.finance import economics as shares
from windfarm.finance.economics import Share
from windfarm.finance.ledger import ONE_IN_TEN
from windfarm.project.ground_notes import steep_share
from windfarm.project.losses import kept_while_running, listed_losses
from windfarm.project.project import Project, conditions_of, rules_of
from windfarm.wakes.models import is_sea
from windfarm.wind import drag_law, uncertainty
from windfarm.wind.table import WindTable, evenly_spaced
from windfarm.wind.uncertainty import Doubt

_OF_WAKE_LOSS = 0.3
# Shares of the mean speed: for each root of a kilometre from the mast, of the modelled speed-up, and near
# slopes that are too steep for the flow model.
_BY_DISTANCE_ON_LAND, _BY_DISTANCE_AT_SEA, _OF_SPEED_UP, _ON_STEEP_GROUND = 0.015, 0.004, 0.3, 0.1
# For a model's wind: the factor by which the roughness may be off. One class of an atlas is about 3.
_MAPPED_FACTOR, _CHOSEN_FACTOR, _UNKNOWN_FACTOR = 1.5, 3.0, 10.0
_UNKNOWN_HILLS, _MODEL_AT_SEA, _COASTAL_CELL_M = 0.04, 0.01, 0.005
_SLOWER_WIND = (0.02, 0.4)
_DIRECTIONS = 40


@dataclass(frozen=True)
class Part:
    """`deviation` is one standard deviation as a share of the energy; `remedied`, after the `remedy`."""

    name: str
    deviation: float
    why: str
    remedy: str = ""
    remedied: float = math.inf
    in_speed: float | None = None


@memo(256)
def uncertainty_parts(project: Project, listed: tuple[Share, ...], wake_loss: float) -> tuple[Part, ...]:
    """One part for each listed share: as given, or derived from the project while it is the default."""
    conditions, at_sea = conditions_of(project), is_sea(project.site.roughness_m)
    of_speed = {
        shares.MEASUREMENT: uncertainty.of_source(project.wind),
        shares.LONG_TERM: uncertainty.of_record(conditions.climate),
        shares.HEIGHT: _of_heights(project, conditions, at_sea),
        shares.ACROSS_SITE: _across_site(project, conditions),
    }
    together = math.hypot(*(doubt.deviation for share, doubt in of_speed.items() if share in listed))
    leverage = sensitivity(project, float(np.clip(ONE_IN_TEN * together, *_SLOWER_WIND))) if together else 0.0

    def part(share: Share) -> Part:
        if doubt := of_speed.get(share):
            remedied = leverage * min(doubt.remedied, doubt.deviation)
            return Part(
                share.name, leverage * doubt.deviation, doubt.why, doubt.remedy, remedied, doubt.deviation
            )
        if share == shares.WAKES:
            return Part(
                share.name, _OF_WAKE_LOSS * wake_loss, f"{100 * _OF_WAKE_LOSS:.0f} % of the wake loss"
            )
        return Part(
            share.name, share.fraction, "A usual figure" if share == shares.POWER_CURVE else "As given"
        )

    return tuple(map(part, listed))


def sensitivity(project: Project, slower: float) -> float:
    """The share of the waked energy that is lost in slower wind, over the share by which that is slower."""
    conditions = conditions_of(project)
    table = conditions.table if conditions.mapped else evenly_spaced(conditions.table, _DIRECTIONS)
    limit_kw = (
        1000 * (project.market.export_limit_mw or math.inf) / kept_while_running(listed_losses(project))
    )

    def energy_mwh(wind: WindTable) -> float:
        changed = replace(conditions, table=wind)
        energy, chance = (
            farm_energy(changed, project.layout, project.neighbours),
            farm_probability(changed, project.layout),
        )
        return float(
            energy.waked_mwh.sum() - MWH_PER_KW * np.vdot(chance, np.maximum(energy.farm_kw - limit_kw, 0))
        )

    usual_mwh, less_mwh = (
        energy_mwh(table),
        energy_mwh(table.replace(speeds_ms=table.speeds_ms * (1 - slower))),
    )
    return abs(float(1 - less_mwh / usual_mwh)) / slower if usual_mwh else 0.0


def _of_heights(project: Project, conditions: Conditions, at_sea: bool) -> Doubt:
    """Each hub's own, weighed by the capacity on it."""
    machines = rules_of(project).machines(project.layout) or [(project.turbine, np.zeros(1))]
    doubts = [uncertainty.of_height(conditions.climate.at(each.hub_height_m), at_sea) for each, _ in machines]
    worst, capacities_kw = max(doubts), [each.rated_kw * len(rows) for each, rows in machines]
    why = worst.why + ", and less far to other hubs" * (min(doubts).deviation < worst.deviation)
    return worst._replace(
        deviation=float(np.average([each.deviation for each in doubts], weights=capacities_kw)), why=why
    )


def _across_site(project: Project, conditions: Conditions) -> Doubt:
    site, layout, local = project.site, project.layout, conditions.local
    if project.wind.from_map or not len(layout):
        return Doubt(0.0, "Each turbine has the map's own wind" if len(layout) else "There are no turbines")
    if project.wind.is_modelled:
        return _of_ground(project, conditions)
    at_sea, mast_m = is_sea(site.roughness_m), site.mast_m or layout.points_m.mean(axis=0)
    away_km = float(np.hypot(*(layout.points_m - mast_m).T).mean()) / 1000
    # Land's rate stands for changes of the ground. With land cover those are in the speed-ups' own doubt.
    rate = _BY_DISTANCE_AT_SEA if at_sea or site.land_cover else _BY_DISTANCE_ON_LAND
    by_distance = rate * math.sqrt(away_km)
    why = f"On average {away_km:.1f} km from {'the mast' if site.mast_m else 'a mast in the middle'}"
    if not local:
        return Doubt(by_distance, f"{why}, {'at sea' if at_sea else 'on ground that is taken as flat'}")
    reference_ms = mean_speeds_ms(conditions, *local.reference_places_m, conditions.climate.hub_height_m)
    rules = rules_of(project)
    speed_ups = rules.mean_speeds_ms(layout)
    for turbine, rows in rules.machines(layout):
        at_mast_ms = float(rules.weather(turbine).speeds_ms(*local.reference_places_m).mean())
        speed_ups[rows] = speed_ups[rows] / max(at_mast_ms, 1e-9) - 1
    steep = steep_share(project)
    placed = math.hypot(by_distance, _OF_SPEED_UP * float(np.abs(speed_ups).mean()), _ON_STEEP_GROUND * steep)
    why += f", with speed-ups of {100 * np.abs(speed_ups).mean():.0f} %{' and steep ground' * bool(steep)}"
    if site.mast_m:
        return Doubt(placed, why, "A second mast among the turbines", placed / math.sqrt(2))
    anywhere = float(reference_ms.std() / max(reference_ms.mean(), 1e-9))
    return Doubt(math.hypot(placed, anywhere), why, "Entering the mast's position", placed)


def _of_ground(project: Project, conditions: Conditions) -> Doubt:
    """What a model's wind does not know of the site: its roughness, and its hills."""
    site, climate = project.site, conditions.climate
    if is_sea(site.roughness_m) and not (
        climate.carriage and (climate.carriage.own_m or 0) > _COASTAL_CELL_M
    ):
        return Doubt(_MODEL_AT_SEA, "A model's wind over open sea", uncertainty.MEASURING, 0.0)
    if site.roughness_is_known and climate.carriage and not climate.carriage.own_m:
        why = "A model's wind of one height, which cannot be carried to the site's ground"
        factor, remedy = _CHOSEN_FACTOR, "A second height of the same model, with land cover,"
    elif site.land_cover:
        factor, why, remedy = (
            _MAPPED_FACTOR,
            "A model's wind, carried to the mapped land cover",
            uncertainty.MEASURING,
        )
    elif site.roughness_is_known:
        factor, why, remedy = (
            _CHOSEN_FACTOR,
            "A model's wind, with one roughness for all the land round it",
            "A map of land cover",
        )
    else:
        factor, why, remedy = (
            _UNKNOWN_FACTOR,
            "A model's wind, over ground that is not known",
            "A map of land cover",
        )

    def of_roughness(off_by: float) -> float:
        smoother, rougher = (
            drag_law.speed_ratio(site.roughness_m, site.roughness_m * each, climate.hub_height_m)
            for each in (1 / off_by, off_by)
        )
        return (smoother - rougher) / 2

    of_hills = _UNKNOWN_HILLS
    if conditions.local and (site.terrain or site.resource):
        speed_ups = mean_speeds_ms(conditions, project.layout.x_m, project.layout.y_m, climate.hub_height_m)
        modelled = float(np.abs(speed_ups / conditions.table.mean_speed_ms - 1).mean())
        of_hills = math.hypot(_OF_SPEED_UP * modelled, _ON_STEEP_GROUND * steep_share(project))
    else:
        why += ", and no ground heights"
    remedied = 0.0 if remedy == uncertainty.MEASURING else math.hypot(of_roughness(_MAPPED_FACTOR), of_hills)
    return Doubt(math.hypot(of_roughness(factor), of_hills), why, remedy, remedied)
