"""What each column of a time series is: by its values and its name, or as the user says."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.formats.tables import names, preamble
from windfarm.formats.tables.cells import COMPASS, NUMERIC, kind_of
from windfarm.formats.tables.dates import Dates
from windfarm.formats.tables.names import DEVIATION, EASTWARD, MEAN, NORTHWARD, OTHER, SPEED_UNITS_MS, Meaning
from windfarm.formats.tables.sheet import IGNORED, Sheet
from windfarm.formats.tables.table import Table
from windfarm.formats.tables.vocabulary import plain, term
from windfarm.formats.wind import by_values, evidence
from windfarm.formats.wind.likelihoods import NEVER, PLAUSIBLE, Trace, correlation
from windfarm.formats.wind.options import WindOptions
from windfarm.wind.energy_effect import change_words, energy_change
from windfarm.wind.series import DIRECTION, DIRECTION_DEVIATION, PRESSURE, SPEED, SPEED_DEVIATION, TEMPERATURE

MISSING_CODES = np.array([-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -7999, -6999, 999, 999.9, 9999])
_MOST_RIVALS = 30
_SCREEN_LEVEL_M = 10.0
_DEGREES = re.compile(r"(?:\bdeg(?:rees?)?|\bgrad|°|度)\W*$")


def meanings_of(table: Table, taken: tuple[int, ...] = ()) -> dict[int, Meaning]:
    """What each column's name says, or its legend above the table where the name says nothing."""
    meanings, all_names = {}, {plain(name) for name in table.names}
    for column, name in enumerate(table.names):
        if column in taken or not (table.has_header or name in table.legends):
            continue
        meaning = names.meaning_of(name, table.details[column])
        if legend := table.legends.get(name):
            meaning = replace(names.meaning_of(legend), sensor=meaning.sensor)
        elif legend := preamble.legend_for(name, table.preamble):
            explained = names.meaning_of(legend)
            if meaning.quantity not in (SPEED, DIRECTION) or explained.statistic != MEAN:
                meaning = replace(explained, sensor=meaning.sensor)
            meaning = replace(meaning, height_m=names.height_in(legend, bare=False) or names.height_in(name))
        if "min" in plain(name) and plain(name).replace("min", "max") in all_names:
            meaning = replace(meaning, statistic=OTHER)
        if meaning.quantity == SPEED and _has_compass_points(table, column) and not table.is_numeric(column):
            meaning = replace(meaning, quantity=DIRECTION)  # a bare `Wind`
        meanings[column] = (
            meaning if meaning.quantity else replace(meaning, quantity=names.air_by_unit(table.label(column)))
        )
    return meanings


def _has_compass_points(table: Table, column: int) -> bool:
    return any(kind_of(cell) == COMPASS for cell in table.sample(column))


def _is_compass(table: Table, column: int) -> bool:
    cells = table.sample(column)
    return 2 * sum(kind_of(cell) == COMPASS for cell in cells) > len(cells) and (
        len(set(cells)) > 2 or len(cells) < 20
    )


class Roles:
    """One table's columns and their meanings. Each that is turned down gets its reason on the sheet."""

    def __init__(self, table: Table, dates: Dates | None, options: WindOptions, sheet: Sheet) -> None:
        date_columns = dates.columns if dates else ()
        self._seconds = dates.seconds if dates else None
        self.table, self.options, self.sheet = table, options, sheet
        self.notes: list[Note] = []
        self.free = [column for column in range(len(table.names)) if column not in date_columns]
        self.meanings = meanings_of(table, date_columns)
        self.chosen: dict[str, str] = {}
        self._given: set[int] = set()
        self._numbers: dict[int, Floats] = {}
        self._traces: dict[int, Trace] = {}
        self._ranks: dict[int, int] = {}  # of those that were found by their values
        self._take_choices()
        self._overrule_names()
        if not self.means(EASTWARD) and not self.means(SPEED):  # a lone v is a speed
            for column in self.means(NORTHWARD):
                self._assign(column, SPEED)
        for column, meaning in self.meanings.items():
            if meaning.quantity and meaning.statistic == OTHER:
                sheet.mark(table, column, IGNORED, "a gust or extreme, by its name")
        self._check_rivals()

    def means(self, quantity: str) -> list[int]:
        found = (c for c, m in self.meanings.items() if m.quantity == quantity and m.statistic == MEAN)
        return sorted(found, key=lambda column: (self._ranks.get(column, -1), column))

    def trace(self, column: int) -> Trace:
        if column not in self._traces:
            self._traces[column] = Trace(self.values(column), self._seconds)
        return self._traces[column]

    def values(self, column: int) -> Floats:
        """A column's numbers, with NaN for the codes that mean missing."""
        if column not in self._numbers:
            values = self.table.numbers(column)
            self._numbers[column] = np.where(np.isin(values, MISSING_CODES), np.nan, values)
        return self._numbers[column].copy()

    def about(self, column: int) -> str:
        """Everything that might state a column's unit. What a service says counts if the file is silent."""
        table, name = self.table, self.table.names[column]
        in_cell = re.sub(r"^[-+\d.,\s]+", "", next(iter(table.sample(column)), ""))
        own = f"{table.label(column)} {in_cell} {preamble.legend_for(name, table.preamble)}"
        return own if names.speed_unit_in(own) else f"{own} {table.legends.get(name, '')}"

    def stated_speed_unit(self, column: int) -> str | None:
        stated = self.options.speed_unit or names.speed_unit_in(self.about(column))
        return stated or preamble.stated_speed_unit(self.table.preamble)

    def _take_choices(self) -> None:
        table = self.table
        for column in self.free:
            if role := self.sheet.choice(table, column).role:
                is_deviation = role in (SPEED_DEVIATION, DIRECTION_DEVIATION)
                self._assign(
                    column, role.split()[0] if is_deviation else role, DEVIATION if is_deviation else MEAN
                )
                self._given.add(column)
                if role in (SPEED, DIRECTION):
                    self.chosen[role] = table.names[column]
        for quantity, name in (
            (SPEED, self.options.speed_column),
            (DIRECTION, self.options.direction_column),
        ):
            if name is not None and not name.startswith(("hypot(", "atan2(")):
                self._assign(column := table.index(name), quantity)
                self._given.add(column)
                name = table.names[column]
            if name is not None:
                self.chosen[quantity] = name

    def _assign(self, column: int, quantity: str, statistic: str = MEAN) -> None:
        known = self.meanings.get(column) or names.meaning_of(self.table.names[column])
        self.meanings[column] = replace(known, quantity=quantity, statistic=statistic)

    def _check_rivals(self) -> None:
        """Left in, a false rival would pass for the wind, or for a spare when the real sensor fails."""

        def values_ms(column: int) -> Floats:
            return self.values(column) * SPEED_UNITS_MS[self.stated_speed_unit(column) or "m/s"]

        def on_values(test: Callable[[Floats, Floats], bool]) -> Callable[[int, int], bool]:
            return lambda own, rival: test(self.values(own), self.values(rival))

        def is_gust(own: int, rival: int) -> bool:
            named_mean = names.has("avg|average|mean", names.words(self.table.label(own)))
            return not named_mean and evidence.is_gust_of(values_ms(own), values_ms(rival))

        for quantity in (SPEED, DIRECTION):
            self._turn_down(
                quantity,
                "holds words, unlike {}",
                lambda own, rival: self._is_worded(own) and not self._is_worded(rival),
            )
            self._turn_down(
                quantity,
                "a flag or code: it takes far fewer values than {}",
                on_values(evidence.is_code_beside),
            )
            self._turn_down(
                quantity,
                "{} is the plainer measurement",
                lambda own, rival: names.is_outranked(self._described(own), self._described(rival)),
            )
        self._turn_down(
            DIRECTION, "it never goes round the compass, as {} does", on_values(evidence.stays_low_beside)
        )
        self._turn_down(
            SPEED, "only a small share of {}, like a deviation", on_values(evidence.is_deviation_of)
        )
        speeds = self.means(SPEED)[:_MOST_RIVALS]
        # Of a lull, a mean and a gust, the mean is a gust to the lull.
        self._turn_down(
            SPEED,
            "a lull: nearly always below {}",
            lambda own, rival: (
                is_gust(rival, own)
                and any(self._are_rivals(top, rival) and is_gust(top, rival) for top in speeds)
            ),
        )
        self._turn_down(SPEED, "a gust: nearly always above {}", is_gust, say=True)

    def _turn_down(
        self, quantity: str, why: str, loses_to: Callable[[int, int], bool], say: bool = False
    ) -> None:
        table = self.table
        filled = [column for column in self.means(quantity)[:_MOST_RIVALS] if table.sample(column)]
        for column in [each for each in filled if each not in self._given]:
            rival = next(
                (each for each in filled if self._are_rivals(column, each) and loses_to(column, each)), None
            )
            if rival is not None:
                filled.remove(column)
                self.meanings[column] = replace(self.meanings[column], statistic=OTHER)
                reason = why.format(f"'{table.names[rival]}'")
                self.sheet.mark(table, column, IGNORED, reason)
                if say:
                    self.notes.append(
                        Kind.WIND_FILE.minor(f"'{table.names[column]}' is left out as {reason}.")
                    )

    def _are_rivals(self, column: int, other: int) -> bool:
        """At one height. A sensor of no stated height may well be at a weather station's."""
        own_m, other_m = (self.meanings[each].height_m for each in (column, other))
        return column != other and (own_m == other_m or {own_m, other_m} == {None, _SCREEN_LEVEL_M})

    def _described(self, column: int) -> str:
        return self.table.legends.get(self.table.names[column]) or self.table.names[column]

    def _is_worded(self, column: int) -> bool:
        cells = self.table.sample(column)
        return all(kind_of(cell) not in (NUMERIC, COMPASS) for cell in cells)

    def _overrule_names(self) -> None:
        """A name loses to values that cannot be what it says, and plainly are the other thing."""
        table = self.table
        for column in (each for each in self.means(SPEED)[:_MOST_RIVALS] if each not in self._given):
            trace, in_degrees = self.trace(column), _DEGREES.search(plain(table.label(column)))
            if (
                trace.as_direction + 4 * bool(in_degrees) >= 5
                and trace.as_speed == NEVER
                and not names.speed_unit_in(self.about(column))
            ):
                self._assign(column, DIRECTION)
                self._say(
                    f"'{table.names[column]}' is taken as a direction, since it goes round the compass."
                )
        if self.means(SPEED) or len(self.means(DIRECTION)) < 2:
            return
        for column in (each for each in self.means(DIRECTION) if each not in self._given):
            if (
                self.trace(column).as_speed >= 4
                and self.trace(column).as_direction < PLAUSIBLE
                and self.meanings[column].quantity == DIRECTION
                and not _DEGREES.search(plain(table.label(column)))
            ):
                self._assign(column, SPEED)
                self._say(
                    f"'{table.names[column]}' is taken as the speed, going by its values.", serious=True
                )

    def _say(self, text: str, serious: bool = False) -> None:
        self.notes.append(Kind.WIND_FILE.weighed(text, serious))

    def find_by_values(self, needs_both: bool) -> None:
        """What no name gives, and further sensors whose names give only a height or a unit."""
        table, means = self.table, self.means
        if means(EASTWARD) and means(NORTHWARD) and not means(SPEED):
            u, v = (table.names[means(axis)[0]] for axis in (EASTWARD, NORTHWARD))
            raise InputError(
                f"The wind components '{u}' and '{v}' are at different heights. Both are needed at one."
            )
        is_blind = not any(meaning.quantity for meaning in self.meanings.values())
        understood = any(names.meaning_of(table.names[c]).quantity for c in means(SPEED) + means(DIRECTION))
        self._find_vanes(understood, needs_both)
        self._find_cups(understood, needs_both)
        for quantity in (DIRECTION, SPEED) if needs_both else ():
            if not means(quantity):
                raise InputError(
                    f"No column looks like the mean wind {quantity}, by its name or by its values. "
                    "Both a speed and a direction are needed. If one is there, choose it yourself. "
                    f"{table.listing}"
                )
        if is_blind and needs_both:
            self._find_air()

    def _take(self, columns: list[int], quantity: str) -> None:
        for column in columns:
            self._assign(column, quantity)
            self._ranks[column] = len(self._ranks)
        if columns:
            more = (
                f", and so are {len(columns) - 1} more"
                if columns[2:]
                else f", and so is '{self.table.names[columns[1]]}'"
                if columns[1:]
                else ""
            )
            what = f"wind {quantity}" if quantity in (SPEED, DIRECTION) else quantity
            self._say(f"'{self.table.names[columns[0]]}' is taken as the {what}, going by its values{more}.")

    def _candidates(
        self, quantity: str, has_unit: Callable[[str], object], understood: bool, needed: bool
    ) -> dict[int, float]:
        """The unclaimed columns that may be it, with the points of their names and units."""
        table, named, hints = self.table, self.means(quantity), {}
        if self._given & set(named) or (not named and not needed):
            return {}
        best_filled = max((len(table.sample(column)) for column in named), default=0)
        known_heights_m = {self.meanings[column].height_m for column in named}
        for column in self.free:
            meaning, label = self.meanings.get(column), table.label(column)
            if (
                (meaning and (meaning.quantity or meaning.statistic != MEAN))
                or column in self._given
                or not table.is_numeric(column)
            ):
                continue
            words = names.words(f"{table.names[column]} {table.legends.get(table.names[column], '')}")
            is_nacelle = (
                quantity == DIRECTION
                and not named
                and names.has("yaw|nacelle", words)
                and not names.has("error|rel\\w*", words)
            )
            is_other = (
                names.has(term("not_wind"), words)
                or names.OTHER_UNIT.search(plain(label))
                or (quantity == DIRECTION and names.speed_unit_in(label))
            )
            height_m = names.height_in(label, bare=False)
            is_extra = (height_m and height_m not in known_heights_m) or len(
                table.sample(column)
            ) > 2 * best_filled
            if (is_nacelle or not is_other) and is_extra:
                # A whole word that we do not know, in a language that we do, likely means something else.
                is_foreign = (
                    understood
                    and not height_m
                    and re.search(r"(?!column)\b[a-z]{4}", words)
                    and not is_nacelle
                )
                hints[column] = 4.0 if has_unit(label) else -3.0 if is_foreign or named else 0.0
        return hints

    def _find_vanes(self, understood: bool, needed: bool) -> None:
        table = self.table
        if needed and not self.means(DIRECTION):
            self._take(
                [
                    c
                    for c in self.free
                    if c not in self._given and not table.is_numeric(c) and _is_compass(table, c)
                ][:1],
                DIRECTION,
            )
        hints = self._candidates(DIRECTION, lambda label: _DEGREES.search(plain(label)), understood, needed)
        self._take(by_values.vanes_among({column: self.trace(column) for column in hints}, hints), DIRECTION)

    def _find_cups(self, understood: bool, needed: bool) -> None:
        table, hints = self.table, self._candidates(SPEED, names.speed_unit_in, understood, needed)
        if (named := self.means(SPEED)) and hints:
            usual = self.trace(max(named, key=lambda column: len(self.trace(column).known)))
            if len(usual.known) > len(usual.values) / 2:
                hints = {
                    c: 0.0
                    for c in hints
                    if correlation(self.trace(c).values, usual.values) > 0.8
                    and 0.6 < evidence.usual_ratio(self.trace(c).values, usual.values) < 1.7
                }
        vanes = [self.trace(column) for column in self.means(DIRECTION)[:1] if table.is_numeric(column)]
        heights_m = {column: names.height_in(table.label(column), bare=False) for column in hints}
        if not (
            cups := by_values.cups_among(
                {c: self.trace(c) for c in hints}, hints, heights_m, next(iter(vanes), None)
            )
        ):
            return
        self._take(cups.means, SPEED)
        for why, columns in (
            ("a gust: always above a mean", cups.gusts),
            ("a lull: always below a mean", cups.lulls),
        ):
            for column in columns:
                self._assign(column, SPEED, OTHER)
                self.sheet.mark(table, column, IGNORED, why)
        for column, mean in cups.deviations.items():
            self._assign(column, SPEED, DEVIATION)
            self.meanings[column] = replace(self.meanings[column], sensor=self.meanings[mean].sensor)
        if cups.rival is not None:
            change = energy_change(self.trace(cups.means[0]).values, self.trace(cups.rival).values)
            text = (
                f"'{table.names[cups.rival]}' could be the wind speed instead. "
                f"The energy would then be {change_words(change)}."
            )
            self._say(text, serious=abs(change) > 0.05)

    def _find_air(self) -> None:
        left = [
            c
            for c in self.free
            if self.table.is_numeric(c) and not (c in self.meanings and self.meanings[c].quantity)
        ]
        self._take([column for column in left if self.trace(column).is_pressure][:1], PRESSURE)
        warm = [column for column in left if self.trace(column).is_temperature]
        self._take(sorted(warm, key=lambda column: -self.trace(column).daily_wave)[:1], TEMPERATURE)
