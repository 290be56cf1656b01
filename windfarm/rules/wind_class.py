"""The mean wind and the fifty-year wind, against what a turbine's class allows."""

import numpy as np

from windfarm.core.values import Floats
from windfarm.rules.rule import (
    SURVEY_TOLERANCE_M,
    KeptBy,
    Rule,
    Setting,
    Violation,
    Weather,
    class_doubts,
    of_turbines,
)
from windfarm.rules.turbulence import exposure_in
from windfarm.turbines.catalogue import catalogue
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine
from windfarm.wind.extremes import fifty_year_ms

_NAMED = 3


class MeanWind(Rule):
    title = "Mean wind"

    def unchecked_because(self, layout: Layout) -> str:
        known = any(self.limit_ms(turbine) for turbine, _ in self.setting.machines(layout))
        return "" if known else "The turbine's wind class is not known."

    def aside(self, layout: Layout) -> str:
        return class_doubts(self.setting, layout, self.limit_ms)

    @property
    def kept_by(self) -> KeptBy:
        return KeptBy.NO_METHOD

    def factor(self, turbine: Turbine) -> float:
        """The speed that is checked, over the mean."""
        return 1.0

    def limit_ms(self, turbine: Turbine) -> float | None:
        return turbine.design_class.mean_speed_ms

    def windiest_ms(self, turbine: Turbine) -> float:
        """The highest mean speed in which a machine passes."""
        limit_ms = self.limit_ms(turbine)
        return limit_ms / factor if limit_ms and (factor := self.factor(turbine)) else np.inf

    def _worst(self, layout: Layout) -> tuple[Floats, str]:
        speeds_ms, limits_ms = self.setting.mean_speeds_ms(layout), np.empty(len(layout))
        for turbine, rows in self.setting.machines(layout):
            speeds_ms[rows] *= self.factor(turbine)
            limits_ms[rows] = self.limit_ms(turbine) or np.inf
        worst = int(np.argmax(speeds_ms / limits_ms))
        return (
            speeds_ms / limits_ms,
            f"up to {speeds_ms[worst]:.1f} m/s, where the class allows {limits_ms[worst]:g}",
        )

    def violations(self, layout: Layout, tolerance_m: float = SURVEY_TOLERANCE_M) -> list[Violation]:
        (ratios, words), name = self._worst(layout), self.title.lower()
        return (
            [of_turbines(name, np.flatnonzero(ratios > 1), f"in too strong a {name}: {words}")]
            if ratios.max() > 1
            else []
        )

    def margin(self, layout: Layout) -> str:
        return f"It is {self._worst(layout)[1]}."


class FiftyYearWind(MeanWind):
    """It differs from turbine to turbine as the mean wind does."""

    title = "50-year wind"

    def unchecked_because(self, layout: Layout) -> str:
        if reason := super().unchecked_because(layout):
            return reason
        known = any(self.factor(turbine) for turbine, _ in self.setting.machines(layout))
        return "" if known else "It needs a year of hourly or finer records."

    def factor(self, turbine: Turbine) -> float:
        return _storm_factor(self.setting.weather(turbine))

    def limit_ms(self, turbine: Turbine) -> float | None:
        return turbine.design_class.fifty_year_ms


def _storm_factor(weather: Weather) -> float:
    return (fifty_year_ms(weather.climate) or 0.0) / weather.table.mean_speed_ms


def suitable(setting: Setting, layout: Layout) -> list[Turbine]:
    """The catalogue's machines nearest in size whose class allows the site's wind at their own hubs."""
    like = setting.machines(layout)[0][0]
    weather, found = setting.weather(like), []
    exposure, climate = exposure_in(weather), weather.climate
    windiest_ms = float(weather.speeds_ms(layout.x_m, layout.y_m).max())
    for turbine in sorted(catalogue(), key=lambda each: abs(np.log(each.rated_kw / like.rated_kw))):
        limits, mean_ms = (
            turbine.design_class,
            windiest_ms * climate.speed_ratio(like.hub_height_m, turbine.hub_height_m),
        )
        if (
            limits.turbulence
            and not turbine.class_is_assumed
            and mean_ms <= (limits.mean_speed_ms or 0)
            and mean_ms * _storm_factor(weather) <= (limits.fifty_year_ms or 0)
            and exposure.ambient_ratio(turbine) < 1
            and not any(note.is_serious for note in turbine.notes)
        ):
            found.append(turbine)
        if len(found) == _NAMED:
            break
    return found
