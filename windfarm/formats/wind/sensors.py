"""From a table's columns, once their roles are known, to sensors in SI units."""

import re

import numpy as np
import pyarrow.compute as pc

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind
from windfarm.core.values import Floats
from windfarm.core.words import counted
from windfarm.formats.tables import cells, names, preamble
from windfarm.formats.tables.names import DEVIATION, EASTWARD, NORTHWARD, SPEED_UNITS_MS
from windfarm.formats.tables.sheet import IGNORED
from windfarm.formats.tables.vocabulary import is_term, plain
from windfarm.formats.wind import air, evidence
from windfarm.formats.wind.options import DIRECTION_UNITS_DEG
from windfarm.formats.wind.roles import MISSING_CODES, Roles
from windfarm.wind.energy_effect import WORTH_SAYING, change_words, energy_change
from windfarm.wind.series import (
    CALM_DEG,
    DIRECTION,
    DIRECTION_DEVIATION,
    PRESSURE,
    SEA_LEVEL_PRESSURE,
    SPEED,
    SPEED_DEVIATION,
    TEMPERATURE,
    VARIABLE_DEG,
    Channel,
)

_IMPLAUSIBLE_MEAN_MS = 22.0
_UNUSUAL_MEAN_MS, _UNUSUAL_LOW_DOWN_MS = 11.5, 8.5
_LEAST_CLIMATE_SPREAD = 0.25
_ENOUGH_TO_TELL = 200
_CUPS_APART, _GAUGES_APART_HPA = 0.02, 8.0


class SensorReader:
    """Reads one table's sensors, and adds to the notes of its `roles` what it had to assume."""

    def __init__(self, roles: Roles) -> None:
        self.roles, self.table, self.options, self.sheet = roles, roles.table, roles.options, roles.sheet

    def read(self, alone: bool) -> list[Channel]:
        """A table that is not `alone` may hold only some of a mast's sensors."""
        means, components = self.roles.means, self._components()
        try:
            if not components:
                self.roles.find_by_values(needs_both=alone)
        finally:  # a refused file still shows what was found
            for quantity in (SPEED, DIRECTION, TEMPERATURE, PRESSURE, SEA_LEVEL_PRESSURE):
                for column in means(quantity):
                    height_m = self.roles.meanings[column].height_m
                    if self.sheet.columns[self.table.names[column]].role == IGNORED:
                        self.sheet.mark(
                            self.table, column, quantity, f"at {height_m:g} m" if height_m else ""
                        )
        channels = [self._speed(column) for column in means(SPEED)]
        channels += [self._direction(column) for column in means(DIRECTION)]
        channels += self._deviations(channels) + components
        channels += [each for c in means(PRESSURE) + means(SEA_LEVEL_PRESSURE) if (each := self._pressure(c))]
        channels = [self._beside_other_gauges(channel, channels) for channel in channels]
        self._say_if_cups_disagree([each for each in channels if each.quantity == SPEED])
        self._say_if_averaged_across_north(channels)
        imperial = any(channel.unit_in_file in ("mph", "inHg") for channel in channels)
        channels += [self._temperature(column, imperial, channels) for column in means(TEMPERATURE)]
        stated_m = preamble.stated_height_m(self.table)
        if not stated_m or any(channel.height_m for channel in channels if channel.quantity == SPEED):
            return channels
        return [c.replace(height_m=stated_m) if c.quantity == SPEED else c for c in channels]

    def _say(self, text: str, serious: bool = False) -> None:
        self.roles.notes.append(Kind.WIND_FILE.weighed(text, serious))

    def _beside_other_gauges(self, gauge: Channel, channels: list[Channel]) -> Channel:
        """Of two barometers that are far apart, the one near 1013 hPa is reduced to sea level."""
        gauges = [each for each in channels if each.quantity == PRESSURE and each.possible.any()]
        if gauge not in gauges or gauge.name not in self.table.names:
            return gauge
        column, lowest = (
            self.table.index(gauge.name),
            min(gauges, key=lambda each: np.nanmedian(each.readings)),
        )
        usual_hpa = float(np.nanmedian(gauge.readings))
        apart_hpa = usual_hpa - np.nanmedian(lowest.readings) - 0.12 * (lowest.height_m or 0)
        if apart_hpa < _GAUGES_APART_HPA or usual_hpa < 990 or self.sheet.choice(self.table, column).role:
            return gauge
        self.sheet.mark(self.table, column, SEA_LEVEL_PRESSURE, f"well above '{lowest.name}'")
        self._say(f"'{gauge.name}' is taken as sea-level pressure, since it is well above '{lowest.name}'.")
        return gauge.replace(quantity=SEA_LEVEL_PRESSURE)

    def _say_if_cups_disagree(self, cups: list[Channel]) -> None:
        """One of them is then adjusted, or is no free wind."""
        if SPEED in self.roles.chosen or not cups:
            return
        first = max(cups, key=lambda cup: cup.height_m or 0)
        for other in (cup for cup in cups if cup.height_m == first.height_m):
            ratio = evidence.usual_ratio(other.readings, first.readings)
            if abs(ratio - 1) > _CUPS_APART:
                self._say(
                    f"'{first.name}' and '{other.name}' seem to be at one height, but differ by "
                    f"{100 * abs(ratio - 1):.0f} %. The first is preferred. "
                    "With the second, the energy would be "
                    f"{change_words(energy_change(first.readings, ratio * first.readings))}."
                )
                return

    def _say_if_averaged_across_north(self, channels: list[Channel]) -> None:
        cup, vane = (
            next((each for each in channels if each.quantity == kind), None) for kind in (SPEED, DIRECTION)
        )
        if cup and vane and evidence.is_averaged_across_north(vane.values, cup.readings):
            self._say(
                f"'{vane.name}' seems to be averaged as plain numbers, which turns winds across north "
                "into other directions. The rose and the wakes are then wrong. "
                "Use directions that were averaged as vectors.",
                serious=True,
            )

    def _channel(self, column: int, quantity: str, values: Floats, unit: str) -> Channel:
        self.sheet.unit(self.table, column, unit.removesuffix(" (assumed)"))
        return Channel(
            self.table.names[column], quantity, values, self.roles.meanings[column].height_m, None, unit
        )

    def _words_in(self, column: int, values: Floats) -> dict[str, np.ndarray]:
        """The rows of each text that gave no value, and is no known word for a missing one."""
        rows = np.flatnonzero(np.isnan(values))
        coded = pc.dictionary_encode(self.table.text(column).take(rows))
        indices = coded.indices.to_numpy()
        return {
            cell: rows[indices == index]
            for index, cell in enumerate(coded.dictionary[:200].to_pylist())
            if cells.kind_of(cell) in (cells.TEXT, cells.COMPASS) and cell not in self.table.label(column)
        }

    def _say_unreadable(self, column: int, words: dict[str, np.ndarray]) -> None:
        if words:
            count, shown = (
                sum(map(len, words.values())),
                ", ".join(f"'{cell[:20]}'" for cell in list(words)[:3]),
            )
            self._say(
                f"'{self.table.names[column]}' has {counted(count, 'cell')} that we cannot "
                f"read and leave out: {shown}."
            )

    def _speed(self, column: int) -> Channel:
        values = self.roles.values(column)
        words = self._words_in(column, values)
        for cell in [cell for cell in words if is_term("calm", cell)]:
            values[words.pop(cell)] = 0.0
        self._say_unreadable(column, words)
        nines = np.isin(values, (99.0, 99.9, 99.99))
        if not ((values > 90) & (values < 110) & ~nines).any():
            values[nines] = np.nan
        unit = self.sheet.stated_unit(self.table, column) or self.roles.stated_speed_unit(column)
        guess = unit or self._guess_speed_unit(column, values)
        return self._channel(
            column, SPEED, values * SPEED_UNITS_MS.get(guess, np.nan), unit or f"{guess} (assumed)"
        )

    def _guess_speed_unit(self, column: int, values: Floats) -> str:
        """Empty for a spare sensor that cannot be in m/s."""
        name, usual = self.table.names[column], values[(values >= 0) & (values < 900)]
        if len(usual) <= 20:
            return "m/s"
        if unit := evidence.unit_by_steps(usual):
            change = change_words(energy_change(usual * SPEED_UNITS_MS[unit], usual))
            self._say(
                f"'{name}' gives no unit, but its steps are those of {unit}. In m/s, "
                f"the energy would be {change}."
            )
            return unit
        # A storm is strong throughout; a climate in another unit also has its calms.
        varied = usual.std() > _LEAST_CLIMATE_SPREAD * usual.mean()
        if np.median(usual) > (1 if varied else 2) * _IMPLAUSIBLE_MEAN_MS:
            if len(self.roles.means(SPEED)) == 1 or self.roles.chosen.get(SPEED) == name:
                raise InputError(
                    f"'{name}' gives no unit, and its usual value of {np.median(usual):g} "
                    "is too high for m/s. Choose its unit, such as km/h or 0.1 m/s."
                )
            return ""
        low_down = (self.roles.meanings[column].height_m or np.inf) <= 12
        strong = usual.mean() > (_UNUSUAL_LOW_DOWN_MS if low_down else _UNUSUAL_MEAN_MS)
        if strong or evidence.is_whole(usual):
            doubt = f"a mean of {usual.mean():.1f} m/s is rare" if strong else "whole numbers are seldom m/s"
            changes = (
                f"in {unit}, {change_words(energy_change(usual, usual * SPEED_UNITS_MS[unit]))}"
                for unit in ("km/h", "knots")
            )
            self._say(
                f"'{name}' gives no unit and is taken as m/s, but {doubt}. Choose its unit if it is another. "
                f"The energy would be, {'; '.join(changes)}.",
                serious=strong and varied,
            )
        return "m/s"

    def _direction(self, column: int) -> Channel:
        name, values = self.table.names[column], self.table.bearings(column)
        words = self._words_in(column, values)
        known = values[(np.abs(values) <= 360) & ~np.isin(values, (-99.0, -99.9, -1.0, -9.0, -9.9))]
        unit = (
            self.sheet.stated_unit(self.table, column)
            or self.options.direction_unit
            or self._direction_unit(column, known)
        )
        # Negative numbers are codes, unless the column runs from −180 to 180.
        signed = (
            known.size and known.min() < 0 and (known.max() <= 180 or len(np.unique(known[known < 0])) > 5)
        )
        values[np.isin(values, MISSING_CODES) & ((values < -180) | (values > 0) | (not signed))] = np.nan
        values *= DIRECTION_UNITS_DEG[unit]
        if signed or unit == "radians":
            values = np.where((values >= -180.01) & (values < 360.3), values % 360, values)
        named_towards = names.has("wind to dir\\w*|towards?|blowing to", names.words(name))
        if named_towards:
            self._say(f"'{name}' is where the wind blows to, so it is turned by 180°.")
        if self.options.towards or named_towards:
            values = np.where((values >= 0) & (values <= 360), (values + 180) % 360, values)
        for meaning, code_deg in (("calm", CALM_DEG), ("variable", VARIABLE_DEG)):
            for cell in [cell for cell in words if is_term(meaning, cell)]:
                values[words.pop(cell)] = code_deg
        self._say_unreadable(column, words)
        return self._channel(column, DIRECTION, values, unit)

    def _direction_unit(self, column: int, known: Floats) -> str:
        if names.has("rad|radians?", names.words(self.table.label(column))):
            return "radians"
        if re.search(r"\b(?:10'?s|tens)(?: of)? deg|decenas de grado", plain(self.roles.about(column))):
            return "tens of degrees"
        unit = "degrees"
        if len(known) >= _ENOUGH_TO_TELL and len(np.unique(known)) > 20:
            whole = (known % 1 == 0).all()
            if not whole and 3 < np.abs(known).max() <= 6.3:
                unit = "radians"
            elif whole and known[known != 99].max() == 36:
                unit = "tens of degrees"
        if unit != "degrees":
            self._say(f"'{self.table.names[column]}' is taken to be in {unit}, going by its range.")
        return unit

    def _pressure(self, column: int) -> Channel | None:
        values = self.table.numbers(column)
        unit = self.sheet.stated_unit(self.table, column) or air.pressure_unit(
            values, self.roles.about(column)
        )
        if unit:
            self._say_unreadable(column, self._words_in(column, values))
            quantity = self.roles.meanings[column].quantity or PRESSURE
            return self._channel(column, quantity, values * air.PRESSURE_UNITS_HPA[unit], unit)
        self.sheet.mark(self.table, column, IGNORED, "no air pressure in any unit that we know")
        if np.nanmax(np.abs(self.roles.values(column)), initial=0) > 0:
            self._say(
                f"'{self.table.names[column]}' is left out: it is no air pressure in any unit that we know."
            )
        return None

    def _temperature(self, column: int, imperial: bool, others: list[Channel]) -> Channel:
        name, values = self.table.names[column], self.roles.values(column)
        stated = self.sheet.stated_unit(self.table, column) or air.stated_temperature_unit(
            values, self.roles.about(column)
        )
        unit = stated or air.guessed_temperature_unit(values, imperial)
        self._say_unreadable(column, self._words_in(column, values))
        celsius = air.in_celsius(self.table.numbers(column), unit)  # −99 may be a reading in tenths
        cup = next((each for each in others if each.quantity == SPEED), None)
        if not stated and unit != "°C" and cup and np.isfinite(values).any():
            denser = (273.15 + np.nanmedian(celsius)) / max(273.15 + np.nanmedian(values), 1.0)
            change = energy_change(cup.readings, cup.readings * np.cbrt(denser))
            stake = (
                f" In °C, the energy would be {change_words(change)}." if abs(change) > WORTH_SAYING else ""
            )
            self._say(f"'{name}' gives no unit, and is taken to be in {unit}.{stake}")
        return self._channel(column, TEMPERATURE, celsius, unit)

    def _components(self) -> list[Channel]:
        """Speed and direction from each pair of u and v at a height that has no cup of its own."""
        channels, means, meanings = [], self.roles.means, self.roles.meanings
        northward = {meanings[c].height_m: c for c in means(NORTHWARD)}
        covered = {meanings[c].height_m for c in means(SPEED)} if means(DIRECTION) else set()
        for east in means(EASTWARD):
            height_m = meanings[east].height_m
            if height_m in northward and height_m not in covered:
                north = northward.pop(height_m)
                for column, role in ((east, EASTWARD), (north, NORTHWARD)):
                    self.sheet.mark(self.table, column, role)
                unit = self.sheet.unit(self.table, east, self.roles.stated_speed_unit(east))
                u, v = (self.roles.values(column) * SPEED_UNITS_MS[unit or "m/s"] for column in (east, north))
                u_name, v_name = self.table.names[east], self.table.names[north]
                direction_deg = np.degrees(np.arctan2(-u, -v)) % 360
                channels += [
                    Channel(
                        f"hypot({u_name},{v_name})",
                        SPEED,
                        np.hypot(u, v),
                        height_m,
                        None,
                        unit or "m/s (assumed)",
                    ),
                    Channel(
                        f"atan2(-{u_name},-{v_name})", DIRECTION, direction_deg, height_m, None, "components"
                    ),
                ]
        return channels

    def _deviations(self, means: list[Channel]) -> list[Channel]:
        """Each deviation belongs to the mean of the same name, or else to the one just before it."""
        by_column = {self.table.names.index(mean.name): mean for mean in means}
        deviations: dict[str, Channel] = {}
        for column, meaning in self.roles.meanings.items():
            if meaning.statistic != DEVIATION:
                continue
            alike = [c for c in by_column if self.roles.meanings[c].sensor == meaning.sensor]
            if (
                not alike
                and column - 1 in by_column
                and meaning.quantity in (None, by_column[column - 1].quantity)
            ):
                alike = [column - 1]
            if not alike and meaning.quantity and meaning.height_m:
                same = (c for c in by_column if by_column[c].quantity == meaning.quantity)
                alike = [c for c in same if by_column[c].height_m == meaning.height_m]
            if not alike and self.sheet.choice(self.table, column).role:
                alike = [c for c in by_column if by_column[c].quantity == meaning.quantity]
            if alike and (mean := by_column[alike[0]]).name not in deviations:
                quantity = SPEED_DEVIATION if mean.quantity == SPEED else DIRECTION_DEVIATION
                values = self.roles.values(column) * SPEED_UNITS_MS.get(
                    mean.unit_in_file.removesuffix(" (assumed)"), 1.0
                )
                self.sheet.mark(self.table, column, quantity, f"of '{mean.name}'")
                deviations[mean.name] = Channel(
                    self.table.names[column], quantity, values, mean.height_m, mean.name
                )
        return list(deviations.values())
