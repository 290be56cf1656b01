"""Power curves in tables: one turbine's, or a library of them."""

import re
from dataclasses import replace

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.notes import Kind
from windfarm.core.values import Floats
from windfarm.formats.tables import cells, names, preamble
from windfarm.formats.tables.dates import read_dates
from windfarm.formats.tables.sheet import IGNORED, Sheet
from windfarm.formats.tables.table import Table, distinct_names, table_of_rows, unreadable_words
from windfarm.formats.tables.vocabulary import plain, term
from windfarm.formats.turbines.curves import COEFFICIENT, POWER_UNITS_KW, Curve, bridged, is_coefficient
from windfarm.turbines.turbine import (
    STANDARD_AIR_DENSITY_KG_M3,
)
from windfarm.wind.series import SPEED

_POWER = term("power")
_COEFFICIENT = f"{term('power_coefficient')}|sound|noise"
_NOT_DELIVERED = term("not_delivered")
_THRUST = term("thrust")
POWER, THRUST = "power", "thrust"
ROLES = {
    SPEED: tuple(names.SPEED_UNITS_MS),
    POWER: (*POWER_UNITS_KW, COEFFICIENT),
    THRUST: ("Ct", "%", "kN", "N"),
}
_LEAST_POINTS = 6


def _columns_named(table: Table, pattern: str, unless: str = "(?!)") -> list[int]:
    labels = [(names.words(name), names.words(table.label(c))) for c, name in enumerate(table.names)]
    return [
        c
        for c, (name, label) in enumerate(labels)
        if names.has(pattern, name) and not names.has(unless, label)
    ]


def as_curve_table(table: Table) -> Table:
    """A data sheet may run its speeds across, or head its columns with bare air densities."""
    if len(table) > input_limits.CURVE_POINTS:
        return table
    if len(table) <= 5 and len(table.names) > 8:
        return table_of_rows(zip(*table.rows(), strict=True), table.preamble)
    if (
        not table.has_header
        and len(table) > 2
        and names.meaning_of(table.text(0)[0].as_py()).quantity == SPEED
    ):
        return table_of_rows(table.rows(), table.preamble)
    return table


def _densities_kg_m3(table: Table) -> dict[int, float]:
    """The air density of each column of power, where there are several."""
    powers = _columns_named(table, rf"{_POWER}|rho|^[\d. ]+(?:kg m 3)?$", unless=_COEFFICIENT)
    found = {c: re.search(r"(?<![\d.,])(?:0[.,][89]|1[.,][0-3])\d*", table.label(c)) for c in powers}
    densities = {c: float(match[0].replace(",", ".")) for c, match in found.items() if match}
    return densities if len(set(densities.values())) > 1 else {}


def power_column(table: Table) -> int | None:
    """Electrical power, in the air that is nearest to standard."""
    if densities := _densities_kg_m3(table):
        return min(densities, key=lambda c: abs(densities[c] - STANDARD_AIR_DENSITY_KG_M3))
    found = _columns_named(table, _POWER, unless=f"{_COEFFICIENT}|{_NOT_DELIVERED}")
    found += _columns_named(table, _POWER, unless=_COEFFICIENT)
    if len(table.names) == 2:
        found += _columns_named(table, "^value$|^k ?w$")
    return found[0] if found else None


def read_table(table: Table, name: str, sheet: Sheet) -> Curve:
    power, thrusts = power_column(table), _columns_named(table, _THRUST)
    speeds = [c for c, label in enumerate(table.names) if names.meaning_of(label).quantity == SPEED]
    speeds += _columns_named(table, r"^[uv](?: m s| hub)?$|^m s$")
    if not table.has_header and len(table.names) in (2, 3):
        speeds, power, thrusts = [0], 1, [2] if len(table.names) == 3 else []
        if thrusts and np.nanmax(table.numbers(1), initial=0) < 1.5 < np.nanmax(table.numbers(2), initial=0):
            power, thrusts = 2, [1]
    coefficients = (
        [] if power is not None else _columns_named(table, term("power_coefficient"), unless=_THRUST)
    )
    sheet.open(table, ROLES)
    speed = sheet.pick(table, SPEED, next(iter(speeds), None))
    power = sheet.pick(table, POWER, next(iter(coefficients), power))
    if speed is None or power is None:
        raise InputError(f"A power curve needs a column of wind speed and one of power. {table.listing}")
    speeds_ms, values = table.numbers(speed), table.numbers(power)
    rows = np.isfinite(speeds_ms) & np.isfinite(values)
    inside = np.maximum.accumulate(rows) & np.maximum.accumulate(rows[::-1])[::-1]
    if (broken := inside & (np.isfinite(speeds_ms) != np.isfinite(values))).any():
        raise InputError(f"Row {np.argmax(broken) + 1} of the power curve lacks a readable speed or power.")
    if table.overlong_rows:
        raise InputError("A row of the power curve has more cells than the header.")
    speeds_ms = (
        speeds_ms[rows]
        * names.SPEED_UNITS_MS[
            sheet.unit(table, speed, names.speed_unit_in(table.label(speed)) or "m/s") or "m/s"
        ]
    )
    unit = _stated_unit(f"{table.label(power)} {next(iter(table.sample(power)), '')}")
    unit = (
        COEFFICIENT
        if power in coefficients or (rows.any() and is_coefficient(speeds_ms, values[rows]))
        else unit
    )
    unit = sheet.unit(table, power, unit)
    density_kg_m3 = _densities_kg_m3(table).get(power, STANDARD_AIR_DENSITY_KG_M3)
    curve = Curve(name, speeds_ms, values[rows], unit, air_density_kg_m3=density_kg_m3)
    for key, field in (
        ("(?:rotor[ _]?)?(?:diameter|durchmesser|diametr[oe])", "diameter_m"),
        ("hub[ _]?height|nabenhohe", "hub_height_m"),
    ):
        in_column = [
            table.numbers(c)[0] for c, label in enumerate(table.names) if re.match(key, plain(label))
        ]
        stated_m = next((float(v) for v in in_column if v > 0), None) or preamble.stated_length_m(
            key, table.preamble
        )
        curve = replace(curve, **{field: stated_m})  # type: ignore[arg-type]
    return _with_thrust(curve, table, thrusts, rows, sheet)


def _with_thrust(curve: Curve, table: Table, columns: list[int], rows: np.ndarray, sheet: Sheet) -> Curve:
    """A coefficient if there is one, or else a force. Gaps are bridged."""
    forces_last = sorted(columns, key=lambda c: names.has("k ?n|n", names.words(table.label(c))))
    for guess in [*forces_last, None]:
        column = sheet.pick(table, THRUST, guess)
        if column is None:
            continue
        values = bridged(curve.speeds_ms, table.numbers(column)[rows])
        if said := unreadable_words(table, column, rows):
            curve = replace(
                curve, notes=(*curve.notes, Kind.TURBINE.minor(f"{said} Thrust there is estimated."))
            )
        if values is None:
            sheet.mark(table, column, IGNORED, "empty")
            continue
        label = names.words(table.label(column))
        stated = (
            "kN"
            if names.has("k ?n", label)
            else "N"
            if names.has("n", label)
            else "%"
            if "%" in table.label(column)
            else "Ct"
        )
        unit = sheet.unit(table, column, stated)
        if unit in ("kN", "N"):
            return replace(curve, thrust_kn=values if unit == "kN" else values / 1000)
        return replace(curve, ct=values / 100 if unit == "%" else values)
    return curve


def library_of(table: Table) -> dict[str, Table]:
    """Several turbines' curves by name, each as a table of its own; nothing for any other table."""
    if len(table) > input_limits.CURVE_POINTS * 20:
        return {}
    return _one_a_row(table) or _one_a_column(table) or _one_after_another(table)


def _rises_like_power(speeds_ms: Floats, values: Floats) -> bool:
    known = np.isfinite(values) & np.isfinite(speeds_ms)
    if known.sum() < _LEAST_POINTS:
        return False
    speeds_ms, values = speeds_ms[known], values[known]
    rising = (np.diff(speeds_ms) > 0).all() and 10 <= speeds_ms[-1] <= 60
    light, fresh, strong = np.interp([4, 8, 13], speeds_ms, values)
    return bool(rising and light < 0.35 * fresh and fresh < 0.9 * strong and strong > 0.7 * values.max())


def _pair(speeds_ms: Floats, values: Floats, label: str) -> Table:
    known = np.isfinite(values) & np.isfinite(speeds_ms)
    rows = [list(map(cells.number_text, row)) for row in np.column_stack([speeds_ms, values])[known].tolist()]
    return table_of_rows([["speed", label], *rows], [])


def _one_a_row(table: Table) -> dict[str, Table]:
    if len(table.names) <= _LEAST_POINTS or len(table) > input_limits.CURVE_POINTS:
        return {}
    head, *rows = table.rows()
    speeds_ms = np.array([cells.to_number(re.sub(r"(?i)^k?w\w* ?(?:at|@) ?", "", cell)) for cell in head])
    if np.isfinite(speeds_ms).sum() < _LEAST_POINTS:
        return {}
    values = np.column_stack([table.numbers(column) for column in range(len(head))])[-len(rows) :]
    labels = [
        " ".join(cell for cell, speed in zip(row[:3], speeds_ms, strict=False) if np.isnan(speed))
        for row in rows
    ]
    found = {
        name: _pair(speeds_ms, each, "power")
        for name, each in zip(distinct_names(labels), values, strict=False)
        if _rises_like_power(speeds_ms, each) and not names.has(_THRUST, names.words(name))
    }
    return found if len(found) > 1 and not all(names.has(_POWER, names.words(name)) for name in found) else {}


def _one_a_column(table: Table) -> dict[str, Table]:
    if not table.has_header or not table.is_numeric(0) or _densities_kg_m3(table):
        return {}
    speeds_ms, other = table.numbers(0), f"{_THRUST}|{_COEFFICIENT}|{_NOT_DELIVERED}|torque|energy|speed"
    found = {
        name: _pair(speeds_ms, table.numbers(column), f"power ({_stated_unit(table.label(column)) or ''})")
        for column, name in enumerate(table.names)
        if column
        and not names.has(other, names.words(name))
        and _rises_like_power(speeds_ms, table.numbers(column))
    }
    # One turbine's table names a column as its power. A library names none so, or all with their models.
    as_power = [name for name in found if names.has(_POWER, names.words(name))]
    models = {re.sub(rf"\b(?:{_POWER}|[km]? ?w)\b|\W", "", names.words(name)) for name in found}
    with_models = len(as_power) == len(found) == len(models) and all(
        re.search(r"\d", each) for each in models
    )
    return found if len(found) > 1 and (with_models or not as_power) else {}


def _one_after_another(table: Table) -> dict[str, Table]:
    column = next(
        iter(_columns_named(table, rf"^(?:(?:turbine|wtg) ?)?(?:{term('turbine_type')}|name|id)?$")), None
    )
    if column is None or power_column(table) is None or read_dates(table, None, None):  # or it is SCADA
        return {}
    head, *rows = table.rows()
    groups: dict[str, list[list[str]]] = {}
    for row in rows:
        groups.setdefault(row[column], []).append(row)
    if len(groups) < 2 or "" in groups or min(map(len, groups.values())) < 3:
        return {}
    return {
        name: replace(table_of_rows([head, *own], table.preamble), details=table.details)
        for name, own in groups.items()
    }


def _stated_unit(about: str) -> str | None:
    units = {"kW": r"k ?w|kilo ?watts?", "MW": r"m ?w|megawatts?", "W": r"w|watts?"}
    found = (
        unit
        for unit, pattern in units.items()
        if re.search(rf"(?:(?<![a-z])|(?<=power))(?:{pattern})(?![a-z])", about.lower())
    )
    return next(found, None)
