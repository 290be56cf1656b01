"""Choosing sensors, and keeping the records that can be trusted."""

import math
from dataclasses import dataclass

import numpy as np

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Flags, Floats
from windfarm.core.words import counted
from windfarm.wind.calms import find_calms, with_neutral_calms
from windfarm.wind.energy_effect import WORTH_SAYING, change_words, energy_change
from windfarm.wind.screening import Fault, Faults, basic_faults, screen
from windfarm.wind.series import DIRECTION, SPEED, Channel, WindSeries, turn_deg

_WORKING_SHARE = 0.9
_WORKING_VANE_SHARE = 0.5
_LEAST_KEPT_SHARE = 0.1
_LEAST_OVERLAP = 30
_FAR_VANE_M = 50.0
_SERIOUS_SHARE = 0.1
_LONGEST_STEP_MINUTES = 360


@dataclass(frozen=True)
class Records:
    """One speed and direction per row of the series, at the cup's height; `used` marks the good rows.

    `direction_deg` is `vane_deg`, but for the `calm` rows, which have none of their own.
    """

    cup: Channel
    vane: Channel
    speed_ms: Floats
    direction_deg: Floats
    vane_deg: Floats
    used: Flags
    calm: Flags
    cup_faults: Faults
    vane_faults: Faults
    dropped: dict[str, int]
    warnings: tuple[Note, ...]


def working_cups(series: WindSeries) -> list[Channel]:
    """The best cup at each height that has nearly as many sound readings as any, highest first."""
    sound = _sound_counts(series, series.of(SPEED))
    # Beside sensors of known height, one without is a lidar's ground station or the like.
    cups = [cup for cup in series.of(SPEED) if cup.height_m and 2 * sound[cup.name] > max(sound.values())]
    cups = cups or series.of(SPEED)
    working = [cup for cup in cups if sound[cup.name] >= _WORKING_SHARE * max(sound[c.name] for c in cups)]
    first_at_height = {cup.height_m: cup for cup in reversed(working)}
    return sorted(first_at_height.values(), key=lambda cup: -(cup.height_m or 0))


def choose_cup(series: WindSeries, hub_height_m: float | None) -> Channel:
    """The user's cup, or the working one nearest to the hub; with no hub, the highest."""
    if series.speed_column:
        return series.channel(series.speed_column)
    cups = working_cups(series)
    if hub_height_m is None or not cups[0].height_m:
        return cups[0]
    return min(cups, key=lambda cup: abs(math.log(cup.height_m / hub_height_m)) if cup.height_m else math.inf)


def select_records(series: WindSeries, cup: Channel, screening: bool) -> Records:
    vane, warnings = _choose_vane(series, cup)
    speed_ms, cup_faults, cup_warnings = _mend(series, cup, screening)
    direction_deg, vane_faults, vane_warnings = _mend(series, vane, screening)
    calm = find_calms(speed_ms, direction_deg, vane.values)
    no_speed, no_direction = np.isnan(speed_ms), np.isnan(direction_deg) & ~calm
    used = ~no_speed & ~no_direction
    vane_deg, direction_deg = direction_deg, with_neutral_calms(direction_deg, calm, used)
    vane_faults = np.where(calm, np.uint8(Fault.NONE), vane_faults)
    dropped = dict(series.skipped)
    for what, faults in ((SPEED, cup_faults[no_speed]), (DIRECTION, vane_faults[no_direction & ~no_speed])):
        for code in np.unique(faults):
            fault = Fault(int(code))
            reason = f"{what} {fault.words}" if fault <= Fault.OUT_OF_RANGE else fault.words
            dropped[reason] = dropped.get(reason, 0) + int((faults == code).sum())
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in dropped.items())
    if not used.any():
        raise InputError(
            f"No row has both a usable speed in '{cup.name}' and a usable direction in "
            f"'{vane.name}' ({reasons})."
        )
    warnings += cup_warnings + vane_warnings
    if series.step_minutes and series.step_minutes > _LONGEST_STEP_MINUTES:
        warnings.append(
            Kind.WIND_DATA.serious(
                f"The records are {series.step_minutes / 60:,.0f} hours apart. "
                "If they are means over that time, "
                "they hide the strong winds and the energy is wrong. Use 10-minute or hourly data."
            )
        )
    if dropped:
        rows = int(used.sum()) + sum(dropped.values())
        text = f"{used.sum():,} of {counted(rows, 'row')} are used. Left out: {reasons}."
        change = energy_change(speed_ms[used], speed_ms)
        if abs(change) > WORTH_SAYING:
            text += f" Counting those that have a speed, the energy would be {change_words(change)}."
        warnings.append(Kind.WIND_DATA.weighed(text, serious=used.sum() < (1 - _SERIOUS_SHARE) * rows))
    return Records(
        cup,
        vane,
        speed_ms,
        direction_deg,
        vane_deg,
        used,
        calm,
        cup_faults,
        vane_faults,
        dropped,
        tuple(warnings),
    )


def _sound_counts(series: WindSeries, sensors: list[Channel]) -> dict[str, int]:
    """Sound readings per sensor; if every sensor is faulty throughout, possible readings."""
    faults = screen(series)
    sound = {sensor.name: int((faults[sensor.name] == Fault.NONE).sum()) for sensor in sensors}
    return sound if any(sound.values()) else {sensor.name: int(sensor.possible.sum()) for sensor in sensors}


def _nearest_first(sensors: list[Channel], to: Channel) -> list[Channel]:
    def distance_m(sensor: Channel) -> float:
        if sensor.height_m and to.height_m:
            return abs(sensor.height_m - to.height_m)
        return 0.0 if sensor.height_m == to.height_m else math.inf

    return sorted(sensors, key=distance_m)


def _choose_vane(series: WindSeries, cup: Channel) -> tuple[Channel, list[Note]]:
    if series.direction_column:
        return series.channel(series.direction_column), []
    vanes = _nearest_first(series.of(DIRECTION), cup)
    sound = _sound_counts(series, vanes)
    vane = next(vane for vane in vanes if sound[vane.name] >= _WORKING_VANE_SHARE * max(sound.values()))
    if vane is vanes[0]:
        if vane.height_m and cup.height_m and cup.height_m - vane.height_m > _FAR_VANE_M:
            text = (
                f"The direction is from '{vane.name}', {cup.height_m - vane.height_m:g} m below the speed. "
                "The wind turns with height, so the rose may be off by several degrees."
            )
            return vane, [Kind.WIND_DATA.minor(text)]
        return vane, []
    return vane, [
        Kind.WIND_DATA.minor(
            f"The nearest vane, '{vanes[0].name}', is stuck or missing for most rows; '{vane.name}' is used."
        )
    ]


def _mend(series: WindSeries, sensor: Channel, screening: bool) -> tuple[Floats, Faults, list[Note]]:
    """A sensor's readings, with faulty ones taken from the nearest working sensor, or else NaN."""
    all_faults = screen(series)
    faults = all_faults[sensor.name]
    flagged = faults > Fault.OUT_OF_RANGE
    kinds = _kinds(faults[flagged])
    if not screening:
        warning = (
            f"Screening is off, so {counted(int(flagged.sum()), 'suspect reading')} of "
            f"'{sensor.name}' stay in"
        )
        if flagged.sum() > (1 - _LEAST_KEPT_SHARE) * sensor.possible.sum():
            kinds = f"flat-lined: {kinds}"
        note = Kind.WIND_DATA.weighed(f"{warning} ({kinds}).", serious=flagged.mean() > _SERIOUS_SHARE)
        return sensor.readings, basic_faults(sensor), [note] if flagged.any() else []
    own = np.where(faults == Fault.NONE, sensor.values, np.nan)
    values, helpers = own.copy(), []
    for other in _nearest_first(series.of(sensor.quantity), sensor):
        spare = np.where(all_faults[other.name] == Fault.NONE, other.values, np.nan)
        gaps, both = np.isnan(values) & ~np.isnan(spare), ~np.isnan(own) & ~np.isnan(spare)
        if (
            not gaps.any()
            or both.sum() < _LEAST_OVERLAP
            or not _measure_alike(own[both], spare[both], sensor)
        ):
            continue
        if sensor.quantity == SPEED:
            values[gaps] = spare[gaps] * own[both].mean() / spare[both].mean()
        else:
            values[gaps] = (spare[gaps] + np.median(turn_deg(spare[both], own[both]))) % 360
        helpers.append(f"'{other.name}'")
    if np.isfinite(values).sum() < _LEAST_KEPT_SHARE * sensor.possible.sum():
        warning = (
            f"'{sensor.name}' is flat-lined: it barely changes ({kinds}) and no other sensor can stand in. "
            "Its readings are used as they are. Do not rely on the results."
        )
        return sensor.readings, basic_faults(sensor), [Kind.WIND_DATA.serious(warning)]
    filled = np.isnan(own) & ~np.isnan(values)
    warning = (
        f"{counted(int(filled.sum()), 'reading')} of '{sensor.name}' ({_kinds(faults[filled])}) came from "
        f"{' or '.join(helpers)} instead, adjusted to match."
    )
    return values, faults, [Kind.WIND_DATA.minor(warning)] if helpers else []


def _kinds(faults: Faults) -> str:
    return ", ".join(Fault(int(code)).words for code in np.unique(faults))


def _measure_alike(own: Floats, spare: Floats, sensor: Channel) -> bool:
    if sensor.quantity == SPEED:
        return bool(own.std() and spare.std() and np.corrcoef(own, spare)[0, 1] > 0.8)
    return bool(np.abs(np.exp(1j * np.radians(own - spare)).mean()) > 0.8)
