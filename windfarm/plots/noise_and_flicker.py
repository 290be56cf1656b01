"""What the farm's neighbours hear and see: noise, and shadow flicker."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go

from windfarm.core.values import Floats
from windfarm.plots import overlays, style
from windfarm.plots.heatmaps import field_trace
from windfarm.plots.maps import Trace, map_figure, site_traces
from windfarm.plots.scene import bounds_of
from windfarm.project.project import Project, rules_of
from windfarm.rules.flicker import DAY_MINUTES, YEAR_DAYS, Flicker
from windfarm.rules.noise import Noise
from windfarm.site.grid import widened

_NEW_YEAR = np.datetime64("2025-01-01")


def _contours(
    project: Project,
    measure: Callable[[Floats], Floats],
    title: str,
    unit: str,
    levels: range,
    colour: str,
    height: int,
) -> go.Figure:
    bounds = widened(bounds_of(project), 6 * project.machines[0].diameter_m)
    grid = overlays.grid_over(bounds, 90)
    values = measure(np.column_stack(grid.nodes_m)).reshape(grid.rows, grid.columns)
    field = field_trace(
        grid.x_m,
        grid.y_m,
        values,
        f"{title} ({unit})",
        f"%{{z:.1f}} {unit}",
        colorscale=[(0, "#F7F5FA"), (1, colour)],
    )
    steps = {
        "start": levels[0],
        "end": levels[-1],
        "size": levels.step,
        "showlabels": True,
        "labelfont": {"color": style.INK},
    }
    field |= {"type": "contour", "contours": steps, "line": {"color": colour, "width": 0.5}}
    return map_figure([field, *site_traces(project)], bounds, height)


def noise_map(project: Project, height: int = 520) -> go.Figure:
    rule = Noise(rules_of(project))
    return _contours(
        project,
        lambda at_m: rule.levels_dba(project.layout, at_m),
        "Sound level",
        "dB(A)",
        range(35, 56, 5),
        "#8073AC",
        height,
    )


def flicker_map(project: Project, height: int = 520) -> go.Figure:
    rule = Flicker(rules_of(project))
    return _contours(
        project,
        lambda at_m: rule.hours_at(project.layout, at_m),
        "Shadow flicker",
        "hours a year",
        range(30, 121, 30),
        "#C98A2B",
        height,
    )


def flicker_calendar(project: Project, dwelling: int, height: int = 340) -> go.Figure | None:
    """When each turbine can shade a dwelling. None if none can."""
    shading = Flicker(rules_of(project)).at_dwellings(project.layout)[dwelling]
    traces: list[Trace] = []
    for rotor in np.unique(shading.rotors).tolist():
        minutes = np.sort(shading.minutes[shading.rotors == rotor])
        starts = np.flatnonzero(np.diff(minutes, prepend=-9) > 1)
        lengths, (days, first) = np.diff(starts, append=len(minutes)), np.divmod(minutes[starts], DAY_MINUTES)
        name = f"Turbine {rotor + 1}" if rotor < len(project.layout) else "A neighbour's"
        spell = {
            "base": first / 60,
            "customdata": lengths,
            "width": 86_400_000,
            "hovertemplate": "%{x|%e %B}: %{customdata} minutes",
        }
        colour = style.SERIES[len(traces) % len(style.SERIES)]
        traces.append(
            style.bars(
                (_NEW_YEAR + days.astype("timedelta64[D]")).astype(str),
                lengths / 60,
                name,
                marker={"color": colour, "line": {"width": 0}},
                **spell,
            )
        )
    if not traces:
        return None
    year = {
        "type": "date",
        "range": [str(_NEW_YEAR), str(_NEW_YEAR + np.timedelta64(YEAR_DAYS, "D"))],
        "tickformat": "%b",
        "dtick": "M1",
    }
    hours = {"range": [0, 24], "dtick": 3}
    return style.figure(
        traces,
        "",
        "Hour, by the sun's mean time",
        height,
        xaxis=year,
        yaxis=hours,
        barmode="overlay",
        showlegend=len(traces) <= 8,
    )
