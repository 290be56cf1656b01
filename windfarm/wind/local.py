"""How the wind differs from place to place on a site: by a resource map, or else by hills and land cover."""

import math
from functools import cached_property

import numpy as np

from windfarm.core.errors import InputError
from windfarm.core.field_rules import OptionalArray, default
from windfarm.core.memo import memo
from windfarm.core.values import Floats, Ints, Value
from windfarm.site.grid import Grid
from windfarm.site.land import Site
from windfarm.site.land_cover import LandCover
from windfarm.site.resource_map import ResourceMap
from windfarm.site.shapes import Outline, points_within
from windfarm.site.terrain import Terrain
from windfarm.wind import drag_law, linear_flow, roughness_flow
from windfarm.wind.rose import WeibullRose
from windfarm.wind.series import sector_of

# Reported speeds are held to those of hills with this slope; `docs/terrain.md` says why.
_STEEPEST_CREDITED = 0.4
_AVERAGED_PLACES = 400


class LocalWind(Value):
    """Speeds are over those at the reference: the mast, or without one the average within `boundary`.

    `anchor_height_m` is where the mast's wind is known, if the profile above that is open ground's and
    not the mast's own. `scales_ms` is set where the map is the wind, and is then the reference's Weibull A.
    With `from_open_ground`, the reference is flat ground of `roughness_m`, as a model's wind is.
    """

    terrain: Terrain | None
    resource: ResourceMap | None
    mast_m: tuple[float, float] | None
    boundary: Outline
    roughness_m: float
    steepest: float = _STEEPEST_CREDITED
    anchor_height_m: float | None = None
    scales_ms: OptionalArray = default(None)
    cover: LandCover | None = None
    from_open_ground: bool = False

    @property
    def grid(self) -> Grid:
        """Where the speeds come from."""
        source = self.resource or self.terrain
        return source.grid if source else self._cover_grid

    @cached_property
    def _cover_grid(self) -> Grid:
        assert self.cover
        return roughness_flow.near_grid(self.cover, self.boundary.geometry.bounds)

    def turbulence_by_sector(self, height_m: float) -> Floats | None:
        """What the ground upwind gives, by map bearing from north."""
        if not self.cover:
            return None
        x_m, y_m = points_within(self.boundary.geometry, _AVERAGED_PLACES // 16).T
        return roughness_flow.turbulence_by_sector(self.cover, x_m, y_m, height_m)

    @cached_property
    def reference_places_m(self) -> tuple[Floats, Floats]:
        if self.mast_m:
            return np.array(self.mast_m[:1]), np.array(self.mast_m[1:])
        x_m, y_m = points_within(self.boundary.geometry, _AVERAGED_PLACES).T
        if (covered := self.grid.covers(x_m, y_m)).any():
            return x_m[covered], y_m[covered]
        x_m, y_m = self.grid.nodes_m  # a layout that came without its boundary
        picked = np.random.default_rng(0).permutation(len(x_m))[:_AVERAGED_PLACES]
        return x_m[picked], y_m[picked]

    def ground_m(self, x_m: Floats, y_m: Floats) -> Floats | None:
        if self.terrain:
            return self.terrain.grid.sample(self.terrain.heights_m, x_m, y_m)
        if not self.resource or self.resource.ground_m is None:
            return None
        return self.resource.grid.sample(self.resource.ground_m, x_m, y_m)

    def sectors_of(self, bearings_deg: Floats) -> Ints:
        """A direction takes the resource map's nearest sector, which keeps each sector's energy."""
        assert self.resource
        return sector_of((bearings_deg - self.resource.north_deg) % 360, self.resource.sectors)

    def speed_up(self, bearings_deg: Floats, x_m: Floats, y_m: Floats, height_m: float) -> Floats:
        """Free speed over the reference's, shaped (direction, place). Directions are map bearings."""
        if self.scales_ms is not None:
            assert self.resource
            scales_ms = self.resource.grid.sample(self.resource.speeds_ms, x_m, y_m)
            return (scales_ms / self.scales_ms[:, None])[self.sectors_of(bearings_deg)]
        if self.from_open_ground:
            return self.speeds(bearings_deg, x_m, y_m, height_m)
        reference = _reference_speeds(self, bearings_deg, self.anchor_height_m or height_m)
        return self.speeds(bearings_deg, x_m, y_m, height_m) / reference[:, None]

    def speeds(self, bearings_deg: Floats, x_m: Floats, y_m: Floats, height_m: float) -> Floats:
        """In proportion to the free speed, within each direction. A map has one pattern for all heights."""
        if self.resource:
            return self.resource.mean_speeds_ms(x_m, y_m)[self.sectors_of(bearings_deg)]
        found = None
        if self.terrain:
            found = linear_flow.speed_up(
                self.terrain, self.roughness_m, self.steepest, bearings_deg, x_m, y_m, height_m
            )
        if self.cover:
            by_cover = roughness_flow.speeds(self.cover, self._cover_grid, bearings_deg, x_m, y_m, height_m)
            by_cover /= drag_law.open_speed(math.log(self.roughness_m), height_m)
            found = by_cover if found is None else found * by_cover
        assert found is not None
        return found

    def average_rose(self) -> WeibullRose:
        """The resource map's wind at the reference."""
        assert self.resource
        frequency, scale_ms, shape = (
            each.mean(axis=1) for each in self.resource.weibull(*self.reference_places_m)
        )
        return WeibullRose(np.arange(len(shape)) * 360 / len(shape), frequency, scale_ms, shape)


@memo(64)
def _reference_speeds(local: LocalWind, bearings_deg: Floats, height_m: float) -> Floats:
    return local.speeds(bearings_deg, *local.reference_places_m, height_m).mean(axis=1)


@memo(16)
def local_wind_of(site: Site) -> LocalWind | None:
    """None for flat ground with one wind all over."""
    if not site.has_local_wind:
        return None
    local = LocalWind(
        site.terrain, site.resource, site.mast_m, site.boundary, site.roughness_m, cover=site.land_cover
    )
    for known, what in ((site.resource, "resource map"), (site.terrain, "ground heights")):
        if known and site.mast_m and not known.grid.covers(*site.mast_m):
            west, south, east, north = known.grid.bounds
            raise InputError(
                f"The mast at {site.mast_m[0]:,.0f} m east, "
                f"{site.mast_m[1]:,.0f} m north is outside the {what} "
                f"({west:,.0f} to {east:,.0f} m east, {south:,.0f} to {north:,.0f} m north). Check its "
                "position. If that is right, set the mast first, and then give a file that reaches it."
            )
    return local
