"""A project's wind: its source, and how to treat that."""

from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import BeforeValidator

from windfarm.core.errors import InputError, check_choice, check_range
from windfarm.core.field_rules import Accepts, Switch, Text, default, note_of
from windfarm.core.keys import Key, only, words
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Value
from windfarm.wind import longterm
from windfarm.wind.atlas import Atlas
from windfarm.wind.rose import FrequencyRose, WeibullRose
from windfarm.wind.series import WindSeries

SHEAR_LAWS = {"auto": "Measured, or else log law", "power": "Power law", "log": "Log law"}
SOURCE_KINDS = {
    "mast": "A mast or lidar on the site",
    "rose": "A rose from measurements on the site",
    "station": "Hourly or coarser records",
    "map": "A resource map from a site study",
    "model": "A reanalysis or a wind atlas",
    "mean": "Only a mean speed",
}


def _source_of(given: object) -> object:
    return given.source if isinstance(given, Wind) else given


class Wind(Value):
    """A setting of None is taken from the data, or else from a stated default.

    `height_m` is where the source was measured, in place of what its file says.
    `reference` is a long record nearby, for a long-term correction of a time series. With `from_map`,
    each place has the wind of the site's resource map, and `source` is only that map's average.
    `turbulence` is the intensity that the file of a rose states, and `turbulence_by_speed` any pairs
    of speed and intensity. Without `long_term_shape`, the correction
    only scales the speeds. `source_kind` is one of `SOURCE_KINDS`.

    With `follows_ground`, a model's wind is carried to the site's roughness: by its whole `atlas`, or else
    from the `roughness_m` that it belongs to, which its heights reveal if that is None.
    """

    source: WindSeries | FrequencyRose | WeibullRose
    name: Text = words("Wind")
    height_m: float | None = None
    exact_bins: Switch = default(False)
    screening: Switch = default(True)
    shear_law: str = "auto"
    shear_exponent: float | None = None
    air_density_kg_m3: float | None = None
    elevation_m: float | None = None
    reference: Accepts[Annotated[WindSeries | None, BeforeValidator(_source_of)], "Wind"] = default(None)
    reference_name: Text = words("")
    long_term_method: str = "regression"
    notes: Accepts[tuple[Annotated[Note, note_of(Kind.WIND_FILE)], ...], Iterable[str]] = only(
        Key.FARM | Key.FIGURES, default=()
    )
    from_map: Switch = default(False)
    turbulence: float | None = None
    long_term_shape: Switch = default(True)
    source_kind: str | None = None
    turbulence_by_speed: tuple[tuple[float, float], ...] = ()
    atlas: Atlas | None = None
    roughness_m: float | None = None
    follows_ground: Switch = default(True)

    def replace(self, **changes: Any) -> Self:
        """Another source ends the atlas that the old one was read from."""
        is_other = isinstance(changes.get("source"), Value) and changes["source"] != self.source
        return super().replace(**{"atlas": None, "roughness_m": None} | changes if is_other else changes)

    @property
    def is_modelled(self) -> bool:
        """Whether it belongs to a model's even ground, and not to a mast."""
        is_models = self.source_kind == "model" or (self.source_kind is None and bool(self.atlas))
        return is_models and self.follows_ground and not self.from_map

    @classmethod
    def _made_from(cls, given: Any) -> Self | None:
        return cls(given) if isinstance(given, WindSeries | FrequencyRose | WeibullRose) else None

    def without_map(self) -> "Wind":
        """A resource map's average, as a rose like any other."""
        return self.replace(from_map=False, exact_bins=False) if self.from_map else self

    def _check(self) -> None:
        check_range("The measurement height", self.height_m, 0.5, 2000, "m")
        check_choice("The shear law", self.shear_law, SHEAR_LAWS)
        check_range("The wind's own roughness length", self.roughness_m, 0.00001, 3, "m")
        check_range("The shear exponent", self.shear_exponent, -0.2, 1)
        check_range("The air density", self.air_density_kg_m3, 0.5, 1.7, "kg/m³")
        check_range("The turbulence intensity", self.turbulence, 0.01, 0.5)
        check_range("The elevation", self.elevation_m, -450, 6000, "m")
        check_choice("The long-term method", self.long_term_method, longterm.METHODS)
        for speed_ms, intensity in self.turbulence_by_speed:
            check_range("The speed of a turbulence intensity", speed_ms, 0, 500, "m/s")
            check_range("The turbulence intensity", intensity, 0.01, 0.5)
        self._set("turbulence_by_speed", tuple(sorted(self.turbulence_by_speed)))
        if self.source_kind is not None:
            check_choice("The kind of wind source", self.source_kind, SOURCE_KINDS)
        if self.exact_bins and not (isinstance(self.source, FrequencyRose) or self.from_map):
            raise InputError("Exact bins need a frequency table, not a time series or Weibull sectors.")
        if self.reference is not None and not isinstance(self.source, WindSeries):
            raise InputError("A long-term correction needs a time series from the site, not a rose.")
