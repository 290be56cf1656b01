"""What a wind comes to at one hub height."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windfarm.core.memo import memo
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.site.land import FARMLAND_M
from windfarm.wind import atmosphere, modelled
from windfarm.wind.atlas import Atlas
from windfarm.wind.density import Air, measured_air, standard_air
from windfarm.wind.measured import Measured, measure, wind_warnings
from windfarm.wind.rose import FrequencyRose
from windfarm.wind.series import WindSeries
from windfarm.wind.source import Wind
from windfarm.wind.table import WindTable, table_of_records, table_of_rose

_USUAL_SHEAR = (-0.05, 0.5)
_SAFE_HEIGHT_RATIO = 2.0
_revealed_m = memo(8)(modelled.revealed_roughness_m)


@dataclass(frozen=True)
class Climate:
    """A wind carried to one hub height over one kind of ground.

    A wind of unknown height is taken to be at `taken_at_m`, or else at this hub.
    """

    wind: Wind
    hub_height_m: float
    roughness_m: float
    taken_at_m: float | None = None
    roughness_is_known: bool = False

    @cached_property
    def atlas(self) -> Atlas | None:
        return self.wind.atlas if self.wind.is_modelled else None

    @cached_property
    def carriage(self) -> modelled.Carriage | None:
        """Of a model's wind that is no whole atlas."""
        if not self.wind.is_modelled or self.atlas:
            return None
        own_m = self.wind.roughness_m or (_revealed_m(self.measured.series) if self.measured else None)
        return modelled.Carriage(own_m, self.roughness_m if self.roughness_is_known else None)

    @property
    def _atlas_roughness_m(self) -> float:
        return self.roughness_m if self.roughness_is_known else self.wind.roughness_m or self.roughness_m

    @property
    def _atlas_gives_profile(self) -> bool:
        is_open = self.wind.shear_law != "log" and self.wind.shear_exponent is None
        return is_open and bool(self.atlas and len(self.atlas.heights_m) > 1)

    def at(self, hub_height_m: float) -> "Climate":
        """The same wind at another hub, from the sensors nearest to that."""
        return self if hub_height_m == self.hub_height_m else _climate_at(self, hub_height_m)

    def speed_ratio_to(self, hub_height_m: float) -> float:
        """The mean speed at another hub, over that at this one."""
        other = self.at(hub_height_m)
        if not (self.measured and other.measured) or other.measured.records.cup == self.measured.records.cup:
            return self.speed_ratio(self.hub_height_m, hub_height_m) * other._to_site / self._to_site
        theirs_ms, own_ms = (
            each.speed_factor * np.average(data.records.speed_ms[data.records.used], weights=data.weights)
            for each, data in ((other, other.measured), (self, self.measured))
        )
        return float(theirs_ms / own_ms) if own_ms else 1.0

    @property
    def from_height_m(self) -> float:
        """Where the source's speeds hold."""
        return self.source_height_m or self.taken_at_m or self.hub_height_m

    @cached_property
    def measured(self) -> Measured | None:
        return measure(self.wind, self.hub_height_m)

    @property
    def source_height_m(self) -> float | None:
        return self.wind.height_m or (self.measured.records.cup.height_m if self.measured else None)

    @cached_property
    def shear(self) -> tuple[float | None, str]:
        """The power-law exponent, or None for the log law, and how it was chosen."""
        wind, fit = self.wind, self.measured.shear if self.measured else None
        if wind.shear_law != "log":
            if wind.shear_exponent is not None:
                return wind.shear_exponent, f"power law, exponent {wind.shear_exponent:g} as given"
            if self._atlas_gives_profile:
                exponent = math.log(self.speed_ratio(self.hub_height_m, 1.1 * self.hub_height_m)) / math.log(
                    1.1
                )
                return exponent, "atlas's own heights"
            if fit:
                exponent, heights = min(max(fit[0], -0.2), 0.6), ", ".join(f"{height:g}" for height in fit[1])
                return exponent, f"power law, exponent {exponent:.3f} measured at {heights} m"
            if wind.shear_law == "power":
                return 1 / 7, "power law, with the customary exponent of 1/7"
        return (
            None,
            f"log law, roughness {self._profile_roughness_m(self.from_height_m, self.hub_height_m):g} m",
        )

    def _profile_roughness_m(self, from_m: float, to_m: float) -> float:
        """A model's wind rises by its own ground's profile.

        With the site's, rougher ground would give more.
        """
        if self.atlas or not self.carriage:
            return self.roughness_m
        return self.carriage.own_m or (FARMLAND_M if to_m > from_m else self.roughness_m)

    @property
    def has_own_profile(self) -> bool:
        """Whether the shear is known for the place of measurement, and not assumed from open ground."""
        known = self.wind.shear_exponent is not None or bool(
            self.atlas or (self.measured and self.measured.shear)
        )
        return known and self.wind.shear_law != "log"

    def speed_ratio(self, from_m: float, to_m: float) -> float:
        if self.atlas and self._atlas_gives_profile:
            low, high = (self.atlas.rose_at(self._atlas_roughness_m, each) for each in (from_m, to_m))
            return high.mean_speed_ms / low.mean_speed_ms
        if (exponent := self.shear[0]) is not None:
            return atmosphere.power_law(from_m, to_m, exponent)
        if not self.carriage:
            return atmosphere.log_law(from_m, to_m, self.roughness_m)
        source_m = self.from_height_m
        low_ratio, high_ratio = (
            atmosphere.log_law(source_m, each, self._profile_roughness_m(source_m, each))
            for each in (from_m, to_m)
        )
        return high_ratio / low_ratio

    @property
    def speed_factor(self) -> float:
        """From the source's speeds to long-term speeds at the hub."""
        long_term = self.measured.long_term if self.measured else None
        return self._to_hub * (long_term.factor if long_term else 1.0)

    @property
    def _to_hub(self) -> float:
        return self.speed_ratio(self.from_height_m, self.hub_height_m) * self._to_site

    @property
    def _to_site(self) -> float:
        return self.carriage.factor(self.hub_height_m) if self.carriage else 1.0

    @property
    def turbulence(self) -> float | None:
        """Measured intensity at the hub. The deviation changes little with height, and the mean rises."""
        stated = self.wind.turbulence or (self.measured.turbulence if self.measured else None)
        if stated is None:
            return None
        return min(max(stated / self._to_hub, 0.01), 0.5)

    @property
    def deviations(self) -> atmosphere.Deviations | None:
        """Those that were measured, by the speed at the hub."""
        found = self.measured.deviations if self.measured and not self.wind.turbulence else None
        return found._replace(speeds_ms=found.speeds_ms * self._to_hub) if found else None

    @property
    def turbulence_by_speed(self) -> tuple[tuple[float, float], ...]:
        if not (found := self.deviations):
            return tuple((u * self._to_hub, each / self._to_hub) for u, each in self.wind.turbulence_by_speed)
        intensities = np.clip(found.mean_ms / found.speeds_ms, 0.01, 0.5)
        return tuple(zip(found.speeds_ms.tolist(), intensities.tolist(), strict=True))

    @cached_property
    def air(self) -> Air:
        """At the hub."""
        wind, data = self.wind, self.measured
        if wind.air_density_kg_m3:
            return Air(wind.air_density_kg_m3, "as given")
        if not data:
            return standard_air(wind.elevation_m, self.hub_height_m)
        return measured_air(data.series, data.records, data.weights, self.hub_height_m, wind.elevation_m)

    def table(self, edges_ms: Floats) -> WindTable:
        source = (
            self.atlas.rose_at(self._atlas_roughness_m, self.from_height_m)
            if self.atlas
            else self.wind.source
        )
        if isinstance(source, FrequencyRose) and self.wind.exact_bins:
            return WindTable(source.directions_deg, source.speeds_ms * self.speed_factor, source.frequency)
        if not isinstance(source, WindSeries):
            return table_of_rose(source, self.speed_factor, edges_ms)
        assert self.measured
        records = self.measured.records
        speed_ms = records.speed_ms[records.used] * self.speed_factor
        return table_of_records(
            speed_ms, records.direction_deg[records.used], self.measured.weights, edges_ms
        )

    def warnings(self, hub_heights_m: Iterable[float]) -> list[Note]:
        """For a farm that has these hubs too. Of those on height, the tallest hub's say it all."""
        others = [self.at(height_m) for height_m in sorted({self.hub_height_m, *hub_heights_m})]
        serious = (note for each in others for note in each._source_warnings if note.is_serious)
        return list(
            dict.fromkeys(
                [*self._source_warnings, *serious, *others[-1]._height_warnings, *self._ground_warnings]
            )
        )

    @cached_property
    def _source_warnings(self) -> tuple[Note, ...]:
        notes = [*wind_warnings(self.wind, self.measured), *self.air.notes]
        return tuple(note for note in notes if not (self.atlas and note.kind is Kind.ATLAS_LEVEL))

    @property
    def _ground_warnings(self) -> list[Note]:
        if self.atlas:
            is_known = self.roughness_is_known or self.wind.roughness_m
            return [
                modelled.atlas_note(
                    self.atlas, self._atlas_roughness_m if is_known else None, self.hub_height_m
                )
            ]
        return [self.carriage.note(self.hub_height_m)] if self.carriage else []

    @property
    def _height_warnings(self) -> tuple[Note, ...]:
        warnings, height_m, exponent = [], self.source_height_m, self.shear[0]
        if height_m is None:
            warnings.append(
                Kind.WIND_HEIGHT.serious(
                    "The wind's height is not known, "
                    f"so it is taken at hub height ({self.from_height_m:g} m)."
                )
            )
        elif not self.atlas and self.hub_height_m > _SAFE_HEIGHT_RATIO * height_m:
            warnings.append(
                Kind.WIND_HEIGHT.serious(
                    f"The wind is carried from {height_m:g} m up to {self.hub_height_m:g} m "
                    f"({self.shear[1]}). "
                    "That is far above the measurement, so the energy is uncertain."
                )
            )
        if exponent is not None and not _USUAL_SHEAR[0] <= exponent <= _USUAL_SHEAR[1]:
            warnings.append(
                Kind.WIND_HEIGHT.minor(
                    f"A shear exponent of {exponent:.2f} is unusual. Check the sensors' heights."
                )
            )
        return tuple(warnings)


@memo(256)
def _climate_at(climate: Climate, hub_height_m: float) -> Climate:
    return replace(climate, hub_height_m=hub_height_m, taken_at_m=climate.taken_at_m or climate.hub_height_m)
