"""What was understood of a file. The Wind page and `windfarm inspect` show the same summary."""

from dataclasses import dataclass
from datetime import timedelta, timezone
from typing import Any

import numpy as np
import shapely

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.words import counted
from windfarm.finance.market import Prices
from windfarm.formats.files import File, errors_about, unpack
from windfarm.formats.kinds import guess_kind as guess_kind
from windfarm.formats.maps.positions import Positions
from windfarm.formats.maps.survey import Survey
from windfarm.formats.rasters import heights
from windfarm.formats.rasters.cover_classes import legend_for
from windfarm.formats.rasters.land_cover import sample_of
from windfarm.formats.rasters.layers import COVER
from windfarm.formats.rasters.raster import METRES_PER_UNIT
from windfarm.formats.rasters.reader import read_rasters
from windfarm.formats.rasters.resource_maps import check_speeds, read_points, speed_rasters
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.turbines.curves import Curve
from windfarm.site import coordinates
from windfarm.site.terrain import HIGHEST_M
from windfarm.wind.climate import Climate
from windfarm.wind.measured import Measured, measure, source_mean_ms, wind_warnings
from windfarm.wind.series import WindSeries, sector_of
from windfarm.wind.source import Wind
from windfarm.wind.table import WindTable, refine

KINDS = ("wind", "turbine", "layout", "boundary", "terrain", "resource")


@dataclass(frozen=True)
class Summary:
    """`facts` are for programs, and `lines` say the same to people."""

    facts: dict[str, Any]
    lines: dict[str, str]
    warnings: list[Note]


def with_columns(summary: Summary, sheet: Sheet) -> Summary:
    """With what became of each column of a table."""
    if not sheet.columns:
        return summary
    fates = {
        name: {"role": each.role, "unit": each.unit or None, "why": each.why}
        for name, each in sheet.columns.items()
    }
    lines = {
        f"Column '{name}'": ", ".join(filter(None, (each.role, each.unit, each.why)))
        for name, each in sheet.columns.items()
    }
    return Summary(summary.facts | {"columns": fates}, summary.lines | lines, summary.warnings)


def summarise_wind(wind: Wind, hub_height_m: float | None = None) -> Summary:
    """At the measurement height, and unweighted. Without a hub, the highest working sensor is described."""
    measured = measure(wind, hub_height_m)
    height_m = wind.height_m or (measured.records.cup.height_m if measured else None)
    if isinstance(wind.source, WindSeries):
        assert measured
        records = measured.records
        blowing = records.used & ~records.calm if (records.used & ~records.calm).any() else records.used
        shares = np.bincount(sector_of(records.direction_deg[blowing]), minlength=12)
        facts, lines = _series_summary(wind.source, measured)
    else:
        spread = refine(wind.source.directions_deg, wind.source.sector_frequency[:, None])
        shares = WindTable(np.arange(360.0), np.zeros(1), spread).in_sectors(spread[:, 0], 12)
        facts, lines = (
            {"sectors": len(wind.source.directions_deg)},
            {"Sectors": str(len(wind.source.directions_deg))},
        )
    mean_ms, top = source_mean_ms(wind, measured), int(np.argmax(shares.round(9)))
    facts = {
        "kind": "wind",
        "format": "timeseries" if measured else "rose",
        "mean_speed_ms": mean_ms,
        "height_m": height_m,
        "top_sector_deg": 30 * top,
        "top_sector_share": float(shares[top] / shares.sum()),
        **facts,
    }
    lines = {
        "Mean speed": f"{mean_ms:.2f} m/s",
        "Height": f"{height_m:g} m" if height_m else "not stated",
        "Commonest sector": f"{30 * top}° ({100 * facts['top_sector_share']:.1f} % of the time)",
        **lines,
    }
    air = Climate(wind, hub_height_m or height_m or 10.0, 0.03).air
    facts |= {"air_density_kg_m3": air.density_kg_m3, "elevation_m": wind.elevation_m}
    lines["Air density"] = f"{air.density_kg_m3:.3f} kg/m³, {air.source}"
    if wind.elevation_m is not None:
        lines["Elevation"] = f"{wind.elevation_m:,g} m"
    return Summary(facts, lines, [*wind_warnings(wind, measured), *air.notes])


def _series_summary(series: WindSeries, measured: Measured) -> tuple[dict[str, Any], dict[str, str]]:
    records = measured.records
    stamps: list[str | None] = [None, None]
    used, step = int(records.used.sum()), series.step_minutes
    if series.times is not None:
        zone = (
            None
            if series.utc_offset_minutes is None
            else timezone(timedelta(minutes=series.utc_offset_minutes))
        )
        stamps = [time.item().replace(tzinfo=zone).isoformat() for time in series.times[[0, -1]]]
    facts = {
        "rows": used + sum(records.dropped.values()),
        "valid_rows": used,
        "dropped_rows": records.dropped,
        "calm_rows": int(records.calm.sum()),
        "speed_column": records.cup.name,
        "direction_column": records.vane.name,
        "speed_unit": records.cup.unit_in_file.removesuffix(" (assumed)"),
        "first_timestamp": stamps[0],
        "last_timestamp": stamps[1],
        "step_minutes": int(step) if step and step == int(step) else step,
        "shear_exponent": measured.shear[0] if measured.shear else None,
        "turbulence_intensity": measured.turbulence,
        "long_term_mean_ms": measured.long_term.long_term_mean_ms if measured.long_term else None,
    }
    dropped = ", ".join(f"{count:,} {reason}" for reason, count in records.dropped.items())
    lines = {
        "Speed column": f"{records.cup.name}, in {records.cup.unit_in_file}",
        "Direction column": f"{records.vane.name}, in {records.vane.unit_in_file}",
        "Period": " to ".join(stamp[:16].replace("T", " ") for stamp in stamps if stamp) or "no dates",
        "Step": f"{step:g} minutes" if step else "not known",
        "Rows used": f"{used:,} of {facts['rows']:,}",
        "Rows left out": dropped or "none",
    }
    if facts["calm_rows"]:
        lines["Calms"] = f"{counted(int(records.calm.sum()), 'row')}, in the mean but in no direction"
    if measured.shear:
        lines["Shear exponent"] = f"{measured.shear[0]:.3f}"
    if measured.turbulence:
        lines["Turbulence intensity"] = f"{100 * measured.turbulence:.1f} %"
    if measured.long_term:
        lines["Long-term mean"] = (
            f"{measured.long_term.long_term_mean_ms:.2f} m/s (R² {measured.long_term.r_squared:.2f})"
        )
    return facts, lines


def summarise_curve(curve: Curve) -> Summary:
    running_ms = curve.speeds_ms[curve.power_kw > 0]
    facts = {
        "kind": "turbine",
        "name": curve.name,
        "rated_kw": float(curve.power_kw.max()),
        "diameter_m": curve.diameter_m,
        "hub_height_m": curve.hub_height_m,
        "cut_out_ms": float(running_ms[-1]),
        "has_thrust": curve.ct is not None or curve.thrust_kn is not None,
    }
    lines = {
        "Name": curve.name,
        "Rated power": f"{facts['rated_kw']:,.6g} kW (given in {curve.power_unit})",
        "Rotor diameter": f"{curve.diameter_m:g} m" if curve.diameter_m else "not stated",
        "Gives power": f"from {running_ms[0]:g} to {running_ms[-1]:g} m/s",
        "Thrust curve": "given" if facts["has_thrust"] else "none; it will be estimated",
    }
    return Summary(facts, lines, list(curve.notes))


def summarise_layout(positions: Positions) -> Summary:
    points = shapely.points(positions.points_m)
    gaps_m = shapely.STRtree(points).query_nearest(points, exclusive=True, return_distance=True)[1]
    least_m = float(gaps_m.min()) if gaps_m.size else None
    facts = {"kind": "layout", "count": len(points), "min_spacing_m": least_m, "crs": positions.crs}
    lines = {
        "Turbines": str(len(points)),
        "Closest pair": f"{least_m:,.1f} m" if least_m else "none",
        "Coordinates": crs_words(positions.crs),
    }
    return Summary(facts, lines, list(positions.notes))


def summarise_survey(survey: Survey) -> Summary:
    if survey.contents and not survey.parcels:
        facts = {"kind": "map", "exclusions": len(survey.exclusions), "dwellings": len(survey.dwellings)}
        text = f"The file holds {survey.contents}, and no site. Add it to a site as exclusions."
        lines = {"Holds": survey.contents, "Coordinates": crs_words(survey.crs)}
        return Summary(facts | {"crs": survey.crs}, lines, [Kind.MAP_FILE.minor(text), *survey.notes])
    site = survey.site()
    gross_km2, parts = (
        site.boundary.geometry.area / 1e6,
        int(shapely.get_num_geometries(site.boundary.geometry)),
    )
    facts = {
        "kind": "boundary",
        "area_km2": site.area_km2,
        "gross_area_km2": gross_km2,
        "parts": parts,
        "exclusions": len(site.exclusions),
        "dwellings": len(site.dwellings),
        "parcels": [parcel.name for parcel in site.parcels],
        "crs": site.crs,
    }
    lines = {
        "Area": f"{site.area_km2:,.3f} km² net of exclusions, of {gross_km2:,.3f} km²",
        "Parts": str(parts),
        "Exclusions": survey.contents or "none",
        "Coordinates": crs_words(site.crs),
    }
    return Summary(facts, lines, list(survey.notes))


def summarise_terrain(files: list[File], unit: str | None = None) -> Summary:
    """Of the whole files, as they state their heights."""
    rasters = read_rasters(files)
    notes = heights.reading_notes(rasters)
    lows_m, highs_m, holes = [], [], 0
    for raster in rasters:
        own_unit, own_notes = (unit, []) if unit else heights.unit_of(raster)
        low, high, missing, false_zeros = heights.range_of(raster)
        notes += own_notes + [heights.ZEROS_NOTE] * false_zeros
        lows_m.append(low * METRES_PER_UNIT[own_unit])
        highs_m.append(high * METRES_PER_UNIT[own_unit])
        holes += missing
    if min(lows_m) > max(highs_m):
        raise InputError(f"{rasters[0].name}: The file has only holes, and no values.")
    notes += heights.flatness_notes(min(lows_m), max(highs_m))
    if holes:
        notes.append(Kind.TERRAIN.minor(f"The file has holes: {counted(holes, 'cell')} with no data."))
    if max(highs_m) > HIGHEST_M:
        notes.append(Kind.TERRAIN.serious("No ground is this high in metres. Are the heights in feet?"))
    first = rasters[0]
    crs = first.crs or (coordinates.LONGITUDE_LATITUDE if first.is_plainly_in_degrees else None)
    if not first.crs:
        taken = "longitude and latitude" if crs else "the site's own coordinates"
        notes.append(
            Kind.TERRAIN.minor(f"The file names no coordinate system (CRS). It is taken to be in {taken}.")
        )
    facts = {
        "kind": "terrain",
        "min_m": min(lows_m),
        "max_m": max(highs_m),
        "tiles": len(rasters),
        "rows": first.rows,
        "columns": first.columns,
        "missing": holes,
        "crs": crs and coordinates.parse_crs(crs).to_string(),
    }
    lines = {
        "Heights": f"{min(lows_m):,.1f} to {max(highs_m):,.1f} m",
        "Cells": f"{first.columns:,} × {first.rows:,}"
        + (f", in the first of {len(rasters)} tiles" if rasters[1:] else ""),
        "Coordinates": crs_words(crs),
    }
    return Summary(facts, lines, list(dict.fromkeys(notes)))


def summarise_cover(files: list[File]) -> Summary:
    """Of an even sample of the first file."""
    raster = read_rasters(files, COVER)[0]
    with errors_about(raster.name):
        values = sample_of(raster)
        legend = legend_for(values, raster.name)
    low_m, high_m = np.exp(np.nanquantile(legend.meanings(values)[0], (0, 1))).tolist()
    facts = {"kind": "land-cover", "holds": legend.title, "min_roughness_m": low_m, "max_roughness_m": high_m}
    lines = {
        "Holds": legend.title,
        "Roughness": f"{low_m:.2g} to {high_m:.2g} m",
        "Coordinates": crs_words(raster.crs),
    }
    return Summary(facts, lines, [])


def summarise_resource(files: list[File]) -> Summary:
    members = unpack(files)
    facts: dict[str, Any]
    if rasters := speed_rasters(members):
        lows_ms, highs_ms, *_ = zip(*map(heights.range_of, rasters), strict=True)
        low_ms, high_ms, facts = min(lows_ms), max(highs_ms), {"sectors": 1}
        with errors_about(rasters[0].name):
            notes = [*rasters[0].notes, *check_speeds(low_ms, high_ms)]
    else:
        points = read_points(members)
        low_ms, high_ms, notes = points.mean_speeds_ms.min(), points.mean_speeds_ms.max(), points.notes
        facts = {"sectors": len(points.shape), "points": len(points.x_m), "height_m": points.height_m}
    lines = {"Mean speed": f"{low_ms:.2f} to {high_ms:.2f} m/s"}
    lines |= {name.replace("_m", " (m)").capitalize(): f"{value:,g}" for name, value in facts.items()}
    return Summary(
        {"kind": "resource", "min_speed_ms": low_ms, "max_speed_ms": high_ms, **facts}, lines, notes
    )


def crs_words(crs: str | None) -> str:
    if not crs:
        return "metres, with no place on the Earth"
    if coordinates.is_local(crs):
        longitude, latitude = coordinates.transform(np.zeros((1, 2)), crs, coordinates.LONGITUDE_LATITUDE)[0]
        return f"metres east and north of latitude {latitude:.4f}°, longitude {longitude:.4f}°"
    return str(coordinates.parse_crs(crs).name)


def summarise_prices(prices: Prices) -> Summary:
    negative = float(np.average(prices.per_mwh < 0, weights=prices.lasting_s))
    facts: dict[str, Any] = {
        "kind": "prices",
        "rows": len(prices.per_mwh),
        "mean_per_mwh": prices.mean,
        "negative_share": negative,
    }
    lines = {
        "Prices": (
            f"{len(prices.per_mwh):,}, "
            f"from {prices.per_mwh.min():,.2f} to {prices.per_mwh.max():,.2f} per MWh"
        ),
        "Mean": f"{prices.mean:,.2f}",
        "Below zero": f"{100 * negative:.1f} % of the time",
    }
    if prices.times_s is not None:
        first, last = (
            str(time).replace("T", " ")[:16] for time in prices.times_s[[0, -1]].astype("datetime64[s]")
        )
        offset = prices.utc_offset_minutes
        facts |= {"first_timestamp": first, "last_timestamp": last, "utc_offset_minutes": offset}
        lines["Period"] = f"{first} to {last}" + ("" if offset is None else f", UTC{offset / 60:+g}")
    return Summary(facts, lines, list(prices.notes))
