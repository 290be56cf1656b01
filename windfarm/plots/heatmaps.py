"""Maps of a quantity over the whole site: wind, wakes, and energy to be gained."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from windfarm.core.values import Floats
from windfarm.plots import overlays
from windfarm.plots.maps import Trace, map_figure, site_traces
from windfarm.plots.scene import bounds_of
from windfarm.plots.style import colour_bar
from windfarm.project.project import Project, conditions_of
from windfarm.site.grid import widened
from windfarm.site.land_cover import WATER_M

_COVER_MARGIN_M = 4_000.0
_GROUNDS = {WATER_M: "Water", 0.005: "Bare", 0.05: "Fields", 0.3: "Scrub", 1.2: "Forest, town"}
_COVER_SCALE = [(0, "#9ecae1"), (0.2, "#f7f4e4"), (0.62, "#e3e6a8"), (0.82, "#8fbf73"), (1, "#2f6b3a")]


def field_trace(x_m: Floats, y_m: Floats, values: Floats, title: str, hover: str, **more: Any) -> Trace:
    return {
        "type": "heatmap",
        "x": x_m,
        "y": y_m,
        "z": values.astype(np.float32),
        "colorbar": colour_bar(title),
        "hovertemplate": hover + "<extra></extra>",
        "hoverongaps": False,
    } | more


def _heatmap(project: Project, field: overlays.Field, height: int) -> go.Figure:
    trace = field_trace(
        field.grid.x_m,
        field.grid.y_m,
        field.values,
        f"{field.title} ({field.unit})",
        f"%{{z:,.2f}} {field.unit}",
        colorscale=field.scale,
        zmin=field.low,
        zmax=field.high,
        zsmooth="fast",
    )
    traces = [trace, *site_traces(project)]
    return map_figure(traces, bounds_of(project), height)


def wake_map(project: Project, direction_deg: float, speed_ms: float, height: int = 520) -> go.Figure:
    return _heatmap(
        project, overlays.waked_wind(project, direction_deg, speed_ms, bounds_of(project)), height
    )


def one_more_map(project: Project, height: int = 520) -> go.Figure | None:
    """None if no place is left."""
    field = overlays.energy_to_gain(project, bounds_of(project))
    return _heatmap(project, field, height) if field else None


def mean_wind_map(project: Project, height: int = 520) -> go.Figure:
    return _heatmap(
        project, overlays.mean_wind(conditions_of(project), project.site, bounds_of(project)), height
    )


def land_cover_map(project: Project, height: int = 440) -> go.Figure | None:
    """For some kilometres round the site, which is what the wind feels most."""
    if not (cover := project.site.land_cover):
        return None
    bounds = widened(bounds_of(project), _COVER_MARGIN_M)
    grid, window = cover.grid.window(bounds)
    ticks = {"tickvals": np.log10(list(_GROUNDS)), "ticktext": list(_GROUNDS.values())}
    trace = field_trace(
        grid.x_m,
        grid.y_m,
        np.log10(cover.roughness_m[window]),
        "",
        "Roughness %{customdata:.2g} m",
        customdata=cover.roughness_m[window].astype(np.float32),
        colorscale=_COVER_SCALE,
        zmin=math.log10(WATER_M),
        zmax=math.log10(1.5),
    )
    trace["colorbar"] |= ticks
    return map_figure([trace, *site_traces(project)], bounds, height)


def thumbnail(figure: go.Figure) -> go.Figure:
    """A map with no axes or legend, and its colour bar below, to stand beside another."""
    plan = figure.to_dict()
    unit = plan["data"][0]["colorbar"]["title"]["text"].rpartition("(")[2].rstrip(")")
    plan["data"][0]["colorbar"] |= {
        "orientation": "h",
        "y": 0,
        "yanchor": "top",
        "thickness": 8,
        "title": {"text": unit, "side": "right"},
    }
    plan["layout"] |= {"showlegend": False, "margin": {"l": 0, "r": 0, "t": 0, "b": 44}}
    for axis in ("xaxis", "yaxis"):
        plan["layout"][axis]["visible"] = False
    return go.Figure(plan, _validate=False)
