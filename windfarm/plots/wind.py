"""Figures of the wind, and of how far its record can be trusted."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from windfarm.core.values import Floats, Ints
from windfarm.plots import style
from windfarm.plots.style import BLUE, GREY, ORANGE, bars, colour_bar, figure, line, plain
from windfarm.project.evaluation import Evaluation, energy_of
from windfarm.project.project import conditions_of
from windfarm.wind.climate import Climate
from windfarm.wind.longterm import LongTerm
from windfarm.wind.measured import Measured
from windfarm.wind.screening import Fault, screen
from windfarm.wind.seasons import MONTH_NAMES, calendar_months, monthly_coverage
from windfarm.wind.series import WindSeries
from windfarm.wind.table import WindTable

_SPEED_BANDS_MS = (0, 4, 8, 12, 16, np.inf)
_TIME_POINTS = 1500
_MOST_SENSORS = 24


def _polar(traces: list[dict[str, Any]], suffix: str) -> go.Figure:
    compass = {
        "tickmode": "array",
        "tickvals": list(range(0, 360, 45)),
        "ticktext": ["N", "NE", "E", "SE", "S", "SW", "W", "NW"],
    }
    polar = {
        "bgcolor": "rgba(0,0,0,0)",
        "angularaxis": {
            "direction": "clockwise",
            "rotation": 90,
            "gridcolor": style.GRID,
            "linecolor": style.GRID,
        }
        | compass,
        "radialaxis": {
            "ticksuffix": suffix,
            "gridcolor": style.GRID,
            "showline": False,
            "nticks": 4,
            "angle": 45,
            "tickangle": 45,
            "tickfont": {"size": 10},
        },
    }
    legend = {"orientation": "h", "x": 0.5, "xanchor": "center", "y": -0.08, "yanchor": "top"}
    return figure(traces, height=380, polar=polar, legend=legend, margin={"l": 30, "r": 30, "t": 30, "b": 30})


def _sectors(table: WindTable) -> int:
    return 16 if len(table.directions_deg) == 16 else 12


def _petals(values: Floats, name: str, colour: str, unit: str) -> dict[str, Any]:
    angles_deg = np.arange(len(values)) * 360 / len(values)
    hover = f"%{{theta}}, {name}: %{{r:,.1f}} {unit}<extra></extra>"
    return {
        "type": "barpolar",
        "r": values,
        "theta": angles_deg,
        "name": name,
        "marker": {"color": colour},
        "hovertemplate": hover,
    }


def rose(table: WindTable) -> go.Figure:
    shares, traces = 100 * table.in_sectors(table.probability, _sectors(table)), []
    colours = sample_colorscale(style.WIND_SCALE, np.linspace(0.1, 0.95, len(_SPEED_BANDS_MS) - 1))
    for low, high, colour in zip(_SPEED_BANDS_MS, _SPEED_BANDS_MS[1:], colours, strict=False):
        in_band = (table.speeds_ms >= low) & (table.speeds_ms < high)
        name = f"{low}–{high} m/s" if np.isfinite(high) else f"over {low} m/s"
        traces.append(_petals(shares[:, in_band].sum(axis=1), name, colour, "% of the time"))
    return _polar(traces, " %")


def energy_rose(result: Evaluation) -> go.Figure:
    table, energy = conditions_of(result.project).table, energy_of(result)
    size, unit = style.energy_axis(result.project)
    waked, gross = (
        table.in_sectors(mwh, 36) / size for mwh in (energy.direction_waked_mwh, energy.direction_gross_mwh)
    )
    return _polar(
        [_petals(waked, "After wakes", BLUE, unit), _petals(gross - waked, "Lost to wakes", ORANGE, unit)],
        f" {unit[:3]}",
    )


def histogram(climate: Climate, table: WindTable) -> go.Figure:
    """In bins of 1 m/s, with the Weibull distribution that has the same mean and power."""
    whole = climate.table(np.r_[0:61, 400.0] - 1e-7)
    shares = np.bincount(whole.speeds_ms.astype(np.int64), whole.probability.sum(axis=0))
    shares = shares[: np.flatnonzero(shares > 1e-4 * shares.max())[-1] + 2]
    traces = [
        bars(
            np.arange(len(shares)) + 0.5, 100 * shares, "This wind", hovertemplate="%{y:.1f} %<extra></extra>"
        )
    ]
    if fit := table.weibull_fit():
        (scale_ms, shape), speeds_ms = fit, np.linspace(0.05, len(shares), 120)
        density = (
            shape
            / scale_ms
            * (speeds_ms / scale_ms) ** (shape - 1)
            * np.exp(-((speeds_ms / scale_ms) ** shape))
        )
        traces.append(
            line(
                speeds_ms,
                100 * density,
                f"Smooth (Weibull) fit: scale {scale_ms:.2f} m/s, steadiness {shape:.2f}",
                ORANGE,
                hoverinfo="skip",
            )
        )
    return figure(traces, "Wind speed at hub height (m/s)", "Share of the time (%)", 380, bargap=0.08)


def month_by_hour(measured: Measured, speed_factor: float) -> go.Figure | None:
    times, used = measured.series.times, measured.records.used
    if times is None:
        return None
    cell = calendar_months(times[used]) * 24 + times[used].astype("datetime64[h]").astype(np.int64) % 24
    counts = np.bincount(cell, minlength=288)
    means_ms = np.bincount(cell, measured.records.speed_ms[used] * speed_factor, 288) / np.where(
        counts, counts, np.nan
    )
    trace = {
        "type": "heatmap",
        "x": list(range(24)),
        "y": list(MONTH_NAMES),
        "z": means_ms.reshape(12, 24),
        "hoverongaps": False,
        "colorscale": style.WIND_SCALE,
        "colorbar": colour_bar("Mean at hub height (m/s)"),
        "hovertemplate": "%{y}, %{x}:00: %{z:.1f} m/s<extra></extra>",
    }
    return figure(
        [trace],
        "Hour of the day (the file's clock)",
        yaxis={"autorange": "reversed", "showgrid": False},
        xaxis={"dtick": 3, "showgrid": False},
    )


def _stretches(series: WindSeries) -> tuple[Ints, np.ndarray, str]:
    """The first row of each stretch that is drawn as one point, its place, and the axis's title."""
    starts = np.arange(0, len(series), -(-len(series) // _TIME_POINTS))
    return (starts, starts + 1, "Row") if series.times is None else (starts, series.times[starts], "")


def record(measured: Measured) -> go.Figure:
    """The cup's own readings. Stretches with any that screening flags, in it or in its vane, are marked."""
    records, faults = measured.records, screen(measured.series)
    starts, along, title = _stretches(measured.series)
    known = np.add.reduceat(np.isfinite(records.cup.readings).astype(float), starts)
    means_ms = np.add.reduceat(np.nan_to_num(records.cup.readings), starts) / np.where(known, known, np.nan)
    flagged = np.logical_or.reduceat(
        np.maximum(faults[records.cup.name], faults[records.vane.name]) > Fault.MISSING, starts
    )
    label = plain(records.cup.name) + (
        f", means of {starts[1]} records" if len(starts) < len(measured.series) else ""
    )
    traces = [
        line(
            along,
            means_ms,
            label,
            line={"color": BLUE, "width": 1},
            hovertemplate="%{x}: %{y:.1f} m/s<extra></extra>",
        ),
        line(
            along[flagged],
            means_ms[flagged],
            "Flagged",
            mode="markers",
            marker={"color": ORANGE, "size": 5},
            hoverinfo="skip",
        ),
    ]
    return figure(traces, title, "Wind speed at the sensor (m/s)", 300, yaxis={"rangemode": "tozero"})


def flagged_periods(measured: Measured) -> go.Figure | None:
    """A row for each cup and vane that has a fault, used or not."""
    starts, along, title = _stretches(measured.series)
    faulty = {name: faults for name, faults in screen(measured.series).items() if faults.any()}
    labels = {
        name: plain(f"{name[:40]} ({np.count_nonzero(faults):,})")
        for name, faults in list(faulty.items())[:_MOST_SENSORS]
    }
    traces = []
    for fault, colour in zip(list(Fault)[1:], (GREY, *style.SERIES[1:]), strict=False):
        hits = {
            label: along[np.logical_or.reduceat(faulty[name] == fault, starts)]
            for name, label in labels.items()
        }
        if rows := [label for label, places in hits.items() for _ in places]:
            marker = {"color": colour, "symbol": "line-ns-open", "size": 12, "line": {"width": 2}}
            traces.append(
                line(
                    np.concatenate(list(hits.values())),
                    rows,
                    fault.words.capitalize(),
                    mode="markers",
                    marker=marker,
                    hoverinfo="x+name",
                )
            )
    axes = {"xaxis": {"range": [str(along[0]), str(along[-1])]}, "yaxis": {"type": "category"}}
    return figure(traces, title, "", 130 + 26 * len(labels), showlegend=True, **axes) if traces else None


def coverage(measured: Measured) -> go.Figure | None:
    found = monthly_coverage(measured.series, measured.records.used)
    if found is None:
        return None
    colours = np.where(found.share < 0.9, ORANGE, BLUE).tolist()
    trace = bars(
        found.months.astype(str),
        100 * found.share,
        colour=colours,
        hovertemplate="%{x|%b %Y}: %{y:.1f} %<extra></extra>",
    )
    return figure(
        [trace],
        "",
        "Usable records (%)",
        260,
        yaxis={"range": [0, 102]},
        xaxis={"tickformat": "%b %Y", **({"dtick": "M1"} if len(colours) < 8 else {})},
    )


def long_term_fit(fit: LongTerm) -> go.Figure:
    shown = slice(None, None, -(-len(fit.site_ms) // 2500))
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": fit.reference_ms[shown],
        "y": fit.site_ms[shown],
        "name": "Concurrent periods",
        "hoverinfo": "skip",
    }
    traces = [points | {"marker": {"color": BLUE, "size": 3, "opacity": 0.35}}]
    ends_ms = np.array([0.0, fit.reference_ms.max()])
    for sector, (slope, offset_ms) in enumerate(zip(fit.slopes, fit.offsets_ms, strict=True)):
        hover = f"{30 * sector}°: {slope:.2f} × reference {offset_ms:+.2f} m/s<extra></extra>"
        traces.append(
            line(
                ends_ms,
                slope * ends_ms + offset_ms,
                "Fit in each sector",
                line={"color": ORANGE, "width": 1},
                showlegend=not sector,
                hovertemplate=hover,
            )
        )
    return figure(traces, "Reference speed (m/s)", "Site speed (m/s)", yaxis={"rangemode": "tozero"})
