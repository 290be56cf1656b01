"""Quantities over a site as grids of values, and as pictures that a page can lay under its map."""

import base64
import io
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from plotly.colors import sample_colorscale
from scipy import ndimage
from scipy.spatial import KDTree

from windfarm.core.areas import is_on
from windfarm.core.memo import memo
from windfarm.core.values import Floats
from windfarm.energy.conditions import Conditions
from windfarm.energy.farm import deficit_field, mean_speeds_ms
from windfarm.plots import style
from windfarm.project.flow import flow_field
from windfarm.project.project import Project, conditions_of, rules_of
from windfarm.search.gains import one_more_turbine_mwh
from windfarm.site.grid import Bounds, Grid
from windfarm.site.land import Site

_DARKEST_DEFICIT, _DARKEST_OPACITY = 0.4, 0.8
_LEVELS, _PALE_OPACITY = 127, 0.4
_WAKE_RGB = (45, 20, 100)


@dataclass(frozen=True)
class Field:
    """`values` are (row, column), and NaN where there is none. Colours run from `low` to `high`."""

    title: str
    unit: str
    grid: Grid
    values: Floats
    scale: Any
    low: float
    high: float


def grid_over(bounds: Bounds, cells: int) -> Grid:
    west, south, east, north = bounds
    step_m = max(east - west, north - south) / cells
    return Grid(west, south, step_m, *(int(span_m / step_m) + 2 for span_m in (north - south, east - west)))


def waked_wind(project: Project, direction_deg: float, speed_ms: float, bounds: Bounds) -> Field:
    grid = grid_over(bounds, 260)
    speeds_ms = _smoothed(flow_field(project, direction_deg, speed_ms, grid.x_m, grid.y_m))
    low_ms, high_ms = 0.55 * float(np.median(speeds_ms)), float(speeds_ms.max())
    return Field("Wind at hub height", "m/s", grid, speeds_ms, style.WIND_SCALE, low_ms, high_ms)


def _smoothed(values: Floats) -> Floats:
    """A top-hat wake's edge would show the cells as steps."""
    return ndimage.gaussian_filter(values, 0.9, mode="nearest", truncate=3)


@memo(8)
def mean_wind(conditions: Conditions, site: Site, bounds: Bounds) -> Field:
    """The colours span what the site itself has."""
    grid = grid_over(bounds, 130)
    speeds_ms = mean_speeds_ms(conditions, *grid.nodes_m, conditions.climate.hub_height_m)
    on_site_ms = speeds_ms[is_on(site.boundary.geometry, *grid.nodes_m)]
    shown_ms = on_site_ms if len(on_site_ms) > 20 else speeds_ms
    low_ms, high_ms = float(shown_ms.min()) - 0.05, float(shown_ms.max()) + 0.05
    if conditions.local:
        speeds_ms[~conditions.local.grid.covers(*grid.nodes_m)] = np.nan
    values = speeds_ms.reshape(grid.rows, grid.columns)
    return Field("Mean wind at hub height", "m/s", grid, values, style.WIND_SCALE, low_ms, high_ms)


def energy_to_gain(project: Project, bounds: Bounds) -> Field | None:
    """What one more turbine would add. None if no place is left for it."""
    grid, (size, unit) = (
        grid_over(bounds, 130 if len(project.layout) < 150 else 80),
        style.energy_axis(project),
    )
    gains = one_more_turbine_mwh(project, grid.x_m, grid.y_m) / size
    if np.isnan(gains).all():
        return None
    low, high = float(np.nanmin(gains)), float(np.nanmax(gains))
    return Field("Net energy of one more turbine", unit, grid, gains, style.ENERGY_SCALE, low, high)


def gain_picture(project: Project, bounds: Bounds) -> dict[str, Any] | None:
    """`energy_to_gain`, carried on in pale colours where the spacing leaves no room."""
    crowded = project.site.replace(spacing_diameters=1.0, downwind_spacing_diameters=None)
    if not (field := energy_to_gain(project.replace(site=crowded), bounds)):
        return None
    rules, turbines = rules_of(project), project.layout.join(project.neighbours)
    places_m, too_near = (
        np.column_stack(field.grid.nodes_m) @ rules.squeeze,
        np.zeros(field.values.size, bool),
    )
    rooms_m = np.maximum(
        rules.spacing_m(turbines), project.site.spacing_diameters * project.turbine.diameter_m
    )
    for near in KDTree(places_m).query_ball_point(turbines.points_m @ rules.squeeze, rooms_m):
        too_near[near] = True
    picture = coloured(replace(field, low=float(np.nanpercentile(field.values, 5))), too_near)
    picture["legend"]["title"] = "One more turbine (pale: no room)"
    return picture


def coloured(field: Field, pale: np.ndarray | None = None) -> dict[str, Any]:
    """A field as a picture, with its bounds and its legend. `pale` marks the nodes to fade."""
    shares = (field.values - field.low) / max(field.high - field.low, 1e-9)
    levels = (_LEVELS - 1) * np.clip(np.nan_to_num(shares), 0, 1)
    if pale is not None:
        levels += _LEVELS * pale.reshape(levels.shape)
    levels[np.isnan(shares)] = 2 * _LEVELS
    palette = _palette(tuple(map(tuple, field.scale)))
    legend = {
        "title": field.title,
        "low": f"{field.low:,.1f}",
        "high": f"{field.high:,.1f} {field.unit}",
        "colours": [f"rgb({red},{green},{blue})" for red, green, blue, _ in palette[:_LEVELS:21].tolist()],
    }
    return {"image": _png_uri(levels, palette), "bounds": field.grid.bounds, "legend": legend}


def wake_shadows(project: Project, direction_deg: float, speed_ms: float, bounds: Bounds) -> dict[str, Any]:
    """A see-through picture that is darker where wakes take more of the free wind."""
    grid = grid_over(bounds, 200)
    turbines = project.layout.join(project.neighbours)
    _, deficits = deficit_field(conditions_of(project), turbines, direction_deg, speed_ms, grid.x_m, grid.y_m)
    levels = 255 * np.clip(_smoothed(deficits) / _DARKEST_DEFICIT, 0, 1)
    palette = np.column_stack([np.tile(_WAKE_RGB, (256, 1)), np.linspace(0, 255 * _DARKEST_OPACITY, 256)])
    colours = [f"rgba({','.join(map(str, _WAKE_RGB))},{opacity})" for opacity in (0, _DARKEST_OPACITY)]
    legend = {
        "title": "Wind lost in wakes",
        "low": "0",
        "high": f"{100 * _DARKEST_DEFICIT:.0f} %",
        "colours": colours,
    }
    return {"image": _png_uri(levels, palette), "bounds": grid.bounds, "legend": legend}


@cache
def _palette(scale: tuple[Any, ...]) -> np.ndarray:
    """Red, green, blue and opacity for each level, for each again but pale, and for no value."""
    shares = np.linspace(0, 1, _LEVELS)
    colours = np.array(sample_colorscale(list(map(list, scale)), shares, colortype="tuple"))
    rows = [np.column_stack([colours, np.full(_LEVELS, opacity)]) for opacity in (1, _PALE_OPACITY)]
    return (255 * np.vstack([*rows, np.zeros(4)])).round().astype(int)


def _png_uri(levels: Floats, palette: np.ndarray) -> str:
    from PIL import Image

    image, stream = Image.fromarray(levels[::-1].astype(np.uint8)), io.BytesIO()
    image.putpalette(palette.astype(np.uint8).tobytes(), "RGBA")
    image.save(stream, "PNG", compress_level=1)
    return f"data:image/png;base64,{base64.b64encode(stream.getvalue()).decode()}"
