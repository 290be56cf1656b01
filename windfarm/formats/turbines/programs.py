"""Turbines as other programs save them: WAsP, WindFarmer, WindPower, Openwind, FLORIS and windIO."""

import re
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_range
from windfarm.core.values import Floats
from windfarm.formats.documents import windio
from windfarm.formats.documents.yaml_files import array_of, expecting
from windfarm.formats.files import File, parse_xml
from windfarm.formats.tables import cells
from windfarm.formats.turbines.curves import COEFFICIENT, Curve, bridged
from windfarm.turbines.turbine import (
    STANDARD_AIR_DENSITY_KG_M3,
)


def _attribute(element: Element, name: str) -> float:
    """WindFarmer has as elements what WAsP has as attributes."""
    given = (value for key, value in element.attrib.items() if key.lower() == name.lower())
    return cells.to_number(
        next(given, element.findtext(f".//{name.lower()}") or "").strip().replace(",", ".")
    )


def read_xml(file: File) -> Curve:
    root = parse_xml(file.data)
    return (
        _read_wtg(root, file.stem) if root.find("power_tables") is None else _read_openwind(root, file.stem)
    )


def _read_wtg(root: Element, name: str) -> Curve:
    """Of its tables, the one nearest to standard air. Power is in watts."""
    tables = [table for table in root.iter("performancetable") if table.find(".//datapoint") is not None]
    if not tables:
        raise InputError(
            "This XML file is not a WAsP (.wtg) or Openwind (.owtg) turbine: it has no performance table."
        )
    densities = np.nan_to_num(
        [_attribute(table, "AirDensity") for table in tables], nan=STANDARD_AIR_DENSITY_KG_M3
    )
    nearest = int(np.argmin(np.abs(densities - STANDARD_AIR_DENSITY_KG_M3)))
    check_range("The table's air density", densities[nearest], 0.5, 1.7, "kg/m³")
    points = list(tables[nearest].iter("datapoint"))
    input_limits.check_limit("points in the power curve", len(points), input_limits.CURVE_POINTS)
    rows = np.array(
        [[_attribute(p, key) for key in ("WindSpeed", "PowerOutput", "ThrustCoEfficient")] for p in points]
    )
    if np.isnan(rows[:, :2]).any():
        raise InputError("A data point lacks its wind speed or its power.")
    if (strategy := tables[nearest].find(".//startstopstrategy")) is not None:
        cut_out_ms = _attribute(strategy, "HighSpeedCutOut")
        rows = rows[~(rows[:, 0] > cut_out_ms)] if cut_out_ms > 10 else rows
    diameter_m, hub_height_m = (
        _attribute(root, "RotorDiameter"),
        cells.to_number(root.findtext("selectedheight") or root.findtext(".//height") or ""),
    )
    return Curve(
        name=(root.get("Description") or root.findtext("name") or "").strip() or name,
        speeds_ms=rows[:, 0],
        power=rows[:, 1],
        power_unit="W",
        ct=bridged(rows[:, 0], rows[:, 2]),
        diameter_m=diameter_m if diameter_m > 0 else None,
        hub_height_m=hub_height_m if hub_height_m > 0 else None,
        air_density_kg_m3=float(densities[nearest]),
    )


def read_pow(text: str, suffix: str) -> Curve | None:
    """One value a line: name, diameter, a spare, cut-out, cut-in, then kW at 1 to 30 m/s."""
    lines = [line.strip(' \t",;') for line in text.split("\n", 200)[:200] if line.strip()]
    values = np.array([cells.to_number(line) for line in lines[1:35]])
    count = int(np.argmax(np.r_[np.isnan(values), True]))
    if suffix != ".pow" and (
        count < 29 or "," in lines[1] or not lines[0] or cells.kind_of(lines[0]) != cells.TEXT
    ):
        return None
    if count < 14 or count - 4 < min(values[2], 30) // 1:
        raise InputError("The .pow file does not list a power for each wind speed. Is it cut short?")
    diameter_m, _, cut_out_ms, cut_in_ms = values[:4]
    speeds_ms, power = np.arange(1.0, count - 3), values[4:count]
    running = (speeds_ms <= cut_out_ms) & ((speeds_ms > cut_in_ms) | (power > 0))
    speeds_ms, power = speeds_ms[running], power[running]
    if speeds_ms.size and cut_in_ms < speeds_ms[0]:
        speeds_ms, power = np.r_[cut_in_ms, speeds_ms], np.r_[0.0, power]
    return Curve(lines[0], speeds_ms, power, "kW", diameter_m=float(diameter_m))


def _read_openwind(root: Element, name: str) -> Curve:
    """Its first table of power, in kW, at the density nearest to standard air."""

    def value(element: Element | None) -> float:
        return np.nan if element is None else _attribute(element, "value")

    def table(holder: Element | None) -> tuple[Floats, Floats, float]:
        if holder is None:
            raise InputError("The Openwind turbine lacks its table of power.")
        speeds_ms = np.array([value(each) for each in holder.findall("velocities/*") if each.tag != "count"])
        columns = {
            cells.to_number(each.tag[3:]): each
            for each in holder.findall("values/*")
            if each.tag.startswith("rho")
        }
        density_kg_m3 = min(columns, key=lambda each: abs(each - STANDARD_AIR_DENSITY_KG_M3), default=0.0)
        check_range("The table's air density", density_kg_m3, 0.5, 1.7, "kg/m³")
        values = np.array(
            [value(each) for each in columns[density_kg_m3] if re.fullmatch(r"v\d+-\d+", each.tag)]
        )
        if not len(values) or len(values) != len(speeds_ms) or np.isnan([speeds_ms, values]).any():
            raise InputError("A table of the Openwind turbine does not have a number for each speed.")
        return speeds_ms, values, density_kg_m3

    speeds_ms, power_kw, density_kg_m3 = table(root.find("power_tables/power_table0"))
    thrust = root.find("thrust_table")
    ct = None if thrust is None else bridged(speeds_ms, np.interp(speeds_ms, *table(thrust)[:2]))
    cut_out_ms, diameter_m, hub_height_m = (
        value(root.find(tag)) for tag in ("highcutout", "rotordiameter", "hubheight")
    )
    return Curve(
        (root.findtext("name") or "").strip() or name,
        speeds_ms,
        np.where(speeds_ms > cut_out_ms, 0.0, power_kw) if cut_out_ms > 10 else power_kw,
        "kW",
        ct,
        diameter_m if diameter_m > 0 else None,
        hub_height_m if hub_height_m > 0 else None,
        density_kg_m3,
    )


def read_documents(document: dict[str, Any]) -> list[Curve]:
    """Each turbine of a FLORIS, windIO or atlite file."""
    if windio.holders(document, "POW") == [document]:
        with expecting("atlite turbine"):
            speeds_ms, power_mw = np.array([array_of(document["V"]), array_of(document["POW"])])
            hub_m = float(document.get("HUB_HEIGHT") or 0) or None
        return [Curve(str(document.get("name", "Turbine")), speeds_ms, power_mw, "MW", hub_height_m=hub_m)]
    found = windio.required(document, "turbine with a power curve", "performance", "power_thrust_table")
    return [from_document(each) for each in found]


def from_document(turbine: dict[str, Any]) -> Curve:
    is_windio = "performance" in turbine
    with expecting(f"{'windIO' if is_windio else 'FLORIS'} turbine"), np.errstate(all="ignore"):
        curve = _windio_curve(turbine) if is_windio else _floris_curve(turbine)
        rows = np.array([curve.speeds_ms, curve.power, curve.ct])
        if rows.ndim != 2 or np.isnan(rows).any():
            raise ValueError("not a curve")
        check_range("The table's air density", curve.air_density_kg_m3, 0.5, 1.7, "kg/m³")
        return replace(
            curve, diameter_m=float(turbine["rotor_diameter"]), hub_height_m=float(turbine["hub_height"])
        )


def _floris_curve(turbine: dict[str, Any]) -> Curve:
    """FLORIS 4 has electrical kW, and FLORIS 3 had Cp before the generator (its `docs/v3_to_v4.md`)."""
    table, name = turbine["power_thrust_table"], str(turbine.get("turbine_type", "FLORIS turbine"))
    if "power_thrust_data_file" in table or "power_thrust_data_file" in turbine:
        raise InputError("This FLORIS turbine keeps its curves in another file. Give one of them as a table.")
    speeds_ms, power = array_of(table["wind_speed"]), array_of(table["power"])
    if "thrust_coefficient" in table:
        density_kg_m3 = float(table.get("ref_air_density", STANDARD_AIR_DENSITY_KG_M3))
        return Curve(
            name,
            speeds_ms,
            power,
            "kW",
            array_of(table["thrust_coefficient"]),
            air_density_kg_m3=density_kg_m3,
        )
    cp = power * float(turbine.get("generator_efficiency", 1.0))
    return Curve(name, speeds_ms, cp, COEFFICIENT, array_of(table["thrust"]))


def _windio_curve(turbine: dict[str, Any]) -> Curve:
    """Power is in watts. With only a rating, it rises as a cube from cut-in, as in the IEA Task 37 cases."""
    given, unit = turbine["performance"], "W"

    def curve(name: str) -> tuple[Floats, Floats]:
        return array_of(given[f"{name}_curve"][f"{name}_wind_speeds"]), array_of(
            given[f"{name}_curve"][f"{name}_values"]
        )

    if "power_curve" in given:
        speeds_ms, power = curve("power")
    elif "Cp_curve" in given:
        (speeds_ms, cp), unit = curve("Cp"), COEFFICIENT
        power = cp * float(given.get("generator_efficiency", 1.0))
    else:
        first_ms, rated_ms, last_ms = (
            float(given[f"{each}_wind_speed"]) for each in ("cutin", "rated", "cutout")
        )
        speeds_ms = np.union1d(np.linspace(first_ms, rated_ms, 80), np.linspace(rated_ms, last_ms, 40))
        power = (
            float(given["rated_power"]) * np.minimum((speeds_ms - first_ms) / (rated_ms - first_ms), 1) ** 3
        )
    return Curve(
        str(turbine.get("name", "windIO turbine")), speeds_ms, power, unit, np.interp(speeds_ms, *curve("Ct"))
    )
