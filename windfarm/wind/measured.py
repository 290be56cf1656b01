"""What a wind's source says at its own height, whatever the turbine."""

from dataclasses import dataclass

import numpy as np

from windfarm.core.memo import memo
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.wind import atmosphere, longterm
from windfarm.wind.records import Records, choose_cup, select_records
from windfarm.wind.seasons import season_weights
from windfarm.wind.series import WindSeries, compass_step_deg
from windfarm.wind.source import Wind

_USUAL_MEAN_MS = (2.0, 14.0)
_ENOUGH_TO_VARY, _ONE_DIRECTION = 100, 0.98


@dataclass(frozen=True)
class Measured:
    """What a time series says at its sensor's height. `weights` belong to the used records."""

    series: WindSeries
    records: Records
    weights: Floats
    shear: tuple[float, tuple[float, ...]] | None
    turbulence: float | None
    deviations: atmosphere.Deviations | None
    long_term: longterm.LongTerm | None
    warnings: tuple[Note, ...]


def measure(wind: Wind, hub_height_m: float | None) -> Measured | None:
    if not isinstance(wind.source, WindSeries):
        return None
    # A stated height names the sensor that it describes.
    cup = choose_cup(wind.source, wind.height_m or hub_height_m)
    return _measure(
        wind.source, cup.name, wind.screening, wind.reference, wind.long_term_method, wind.long_term_shape
    )


@memo(8)
def _measure(
    series: WindSeries, cup: str, screening: bool, reference: WindSeries | None, method: str, reshape: bool
) -> Measured:
    records = select_records(series, series.channel(cup), screening)
    weights, warnings = season_weights(series, records.used)
    long_term = None
    if reference is not None:
        long_term = longterm.correlate(series, records, reference, method, reshape)
        weights, warnings = long_term.weights, [*map(_eased, warnings), *long_term.warnings]
    bearings = np.exp(1j * np.radians(records.direction_deg[records.used & ~records.calm]))
    if len(bearings) > _ENOUGH_TO_VARY and abs(bearings.mean()) > _ONE_DIRECTION:
        warnings.append(
            Kind.WIND_DATA.serious(
                f"'{records.vane.name}' is almost always the same. "
                "Check that it is the wind direction, in degrees."
            )
        )
    if step_deg := compass_step_deg(records.direction_deg[records.used]):
        warnings.append(
            Kind.WIND_DATA.minor(
                f"Directions come in steps of {step_deg:g}°, and are spread smoothly between the steps."
            )
        )
    shear, turbulence = (
        atmosphere.measured_shear(series, records.cup),
        atmosphere.measured_turbulence(series, records),
    )
    deviations = atmosphere.measured_deviations(series, records) if turbulence else None
    return Measured(
        series, records, weights, shear, turbulence, deviations, long_term, (*records.warnings, *warnings)
    )


def _eased(season_note: Note) -> Note:
    return Kind.WIND_DATA.minor(f"{season_note} The long-term correction makes up for most of that.")


def source_mean_ms(wind: Wind, measured: Measured | None) -> float:
    """The plain mean speed of the source, at its own height."""
    if isinstance(wind.source, WindSeries):
        assert measured
        return float(np.mean(measured.records.speed_ms[measured.records.used]))
    return wind.source.mean_speed_ms


def wind_warnings(wind: Wind, measured: Measured | None) -> tuple[Note, ...]:
    """What a user should know of the source, whatever the turbine."""
    warnings = [*wind.notes, *(measured.warnings if measured else ())]
    mean_ms = source_mean_ms(wind, measured)
    if not wind.exact_bins and not _USUAL_MEAN_MS[0] <= mean_ms <= _USUAL_MEAN_MS[1]:
        warnings.append(
            Kind.WIND_DATA.serious(
                f"A mean wind speed of {mean_ms:.1f} m/s is unusual. Check the column and its unit."
            )
        )
    return tuple(warnings)
