"""Everything that a farm's energy depends on but its layout."""

from dataclasses import dataclass

import numpy as np

from windfarm.core.memo import memo
from windfarm.core.values import HOURS_PER_YEAR, Floats
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine
from windfarm.turbines.variants import variants_of
from windfarm.wakes.models import WakeModel, WakeSettings, settings_for
from windfarm.wakes.solver import Fleet
from windfarm.wakes.tables import Variant
from windfarm.wind.climate import Climate
from windfarm.wind.density import standard_density_kg_m3
from windfarm.wind.local import LocalWind
from windfarm.wind.map_wind import MapWind, map_wind
from windfarm.wind.series import sector_of
from windfarm.wind.source import Wind
from windfarm.wind.table import WindTable, speed_edges_ms

_ELEVATIONS_M = (-450.0, 6000.0)
MWH_PER_KW = HOURS_PER_YEAR / 1000


@dataclass(frozen=True, repr=False)
class Conditions:
    """The table holds at the hub of the `commonest` machine. Every other gets its own wind and air from it.

    With `local`, the table is for its reference place. With `mapped` too, each place has its own frequencies.
    """

    climate: Climate
    table: WindTable
    edges_ms: Floats
    turbines: tuple[Turbine, ...]
    commonest: Turbine
    wakes: WakeSettings
    true_north_deg: float
    local: LocalWind | None = None
    mapped: MapWind | None = None

    @property
    def map_directions_deg(self) -> Floats:
        return (self.table.directions_deg + self.true_north_deg) % 360

    def variant(self, turbine: Turbine | None = None) -> Variant:
        return _variant(self.climate, turbine or self.commonest)

    def fleet(self, layout: Layout) -> Fleet:
        machines, variant_of = variants_of(self.turbines, layout)
        return Fleet(layout.x_m, layout.y_m, variant_of, tuple(map(self.variant, machines or [None])))

    def air_factors(self, x_m: Floats, y_m: Floats) -> Floats:
        """What multiplies the speed in a power curve at each place: (ρ / ρ_reference)^⅓, after IEC 61400-12.

        The density falls with the ground's height as it does in the standard atmosphere.
        """
        ground_m, known_m = (
            self.local.ground_m(x_m, y_m) if self.local else None,
            self.climate.wind.elevation_m,
        )
        if ground_m is None or known_m is None or (self.mapped and self.climate.wind.exact_bins):
            return np.ones(len(x_m))
        hub_m = self.climate.hub_height_m
        here = standard_density_kg_m3(np.clip(ground_m, *_ELEVATIONS_M) + hub_m)
        return np.cbrt(here / standard_density_kg_m3(known_m + hub_m))

    def free_power_kw(self, variant: Variant) -> Floats:
        """One unwaked turbine's power × probability at the reference place, by direction."""
        return self.table.probability @ variant.turbine.power_at(self.table.speeds_ms * variant.speed_factor)


@memo(256)
def _variant(climate: Climate, turbine: Turbine) -> Variant:
    """Its curves are for the air at its own hub."""
    hub_m = turbine.hub_height_m
    return Variant(
        turbine.at_density(climate.at(hub_m).air.density_kg_m3), hub_m, climate.speed_ratio_to(hub_m)
    )


@memo(128)
def conditions(
    wind: Wind,
    turbines: tuple[Turbine, ...],
    in_use: tuple[Turbine, ...],
    wake: WakeModel,
    roughness_m: float,
    true_north_deg: float = 0.0,
    local: LocalWind | None = None,
    taken_at_m: float | None = None,
    roughness_is_known: bool = False,
) -> Conditions:
    """Layouts index `turbines`. `in_use` are the machines on their towers, the commonest first."""
    if local and wind.is_modelled:
        local = local.replace(mast_m=None, from_open_ground=not local.resource)
    ground_m = local.ground_m(*local.reference_places_m) if local else None
    if ground_m is not None and wind.elevation_m is None and not (wind.from_map and wind.exact_bins):
        wind = wind.replace(elevation_m=np.clip(ground_m.mean(), *_ELEVATIONS_M))
    climate = Climate(wind, in_use[0].hub_height_m, roughness_m, taken_at_m, roughness_is_known)
    wakes = settings_for(
        wake,
        climate.hub_height_m,
        roughness_m,
        climate.turbulence or _ground_turbulence(climate, local, true_north_deg),
        climate.turbulence_by_speed,
    )
    edges_ms = edges_for([_variant(climate, turbine) for turbine in in_use])
    if local and wind.from_map:
        mapped = map_wind(local, climate)
        return Conditions(
            climate, mapped.table, edges_ms, turbines, in_use[0], wakes, 0.0, mapped.local, mapped
        )
    if local and not local.resource and not climate.has_own_profile:
        local = local.replace(anchor_height_m=climate.source_height_m)
    return Conditions(
        climate, climate.table(edges_ms), edges_ms, turbines, in_use[0], wakes, true_north_deg, local
    )


def _ground_turbulence(climate: Climate, local: LocalWind | None, true_north_deg: float) -> float | None:
    """That of the ground upwind, weighed by how often the wind comes from there."""
    if not local or (by_sector := local.turbulence_by_sector(climate.hub_height_m)) is None:
        return None
    table = climate.table(speed_edges_ms([]))
    sectors = sector_of((table.directions_deg + true_north_deg) % 360, len(by_sector))
    return float(np.average(by_sector[sectors], weights=table.probability.sum(axis=1)))


def edges_for(variants: list[Variant]) -> Floats:
    """The table's speed bins, with an edge wherever a turbine starts or stops."""
    steps_ms: list[float] = []
    for variant in variants:
        running = variant.turbine.speeds_ms[variant.turbine.power_kw > 0]
        steps_ms += [running[0] / variant.speed_factor - 1e-7, running[-1] / variant.speed_factor + 1e-7]
    return speed_edges_ms(steps_ms)
