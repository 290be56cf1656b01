"""One look for every figure. The colours stay apart for colour-blind readers, on light and on dark."""

import html
from typing import Any

import plotly.graph_objects as go
from plotly.colors import get_colorscale

from windfarm.core.words import energy_unit, scaled
from windfarm.project.project import Project

BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#1A7FB5",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#8A94A0",
)
SERIES = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, GREY, "#8C6D31")
INK = "#1F2933"
GRID = "rgba(138,148,160,0.25)"
# One scale for each quantity. Slow wind is dark wherever it is shown, so wakes are too.
WIND_SCALE = get_colorscale("Viridis")
ENERGY_SCALE = [[0.0, "#E8F5E0"], [0.5, "#5BB97B"], [1.0, "#00441B"]]
LOSS_SCALE = [[0.0, "#FDF3C4"], [0.5, "#F0923B"], [1.0, "#9C2A0B"]]
DIVERGING = [(0.0, "#B35806"), (0.5, "#F4F1EC"), (1.0, "#1A6FA3")]
Plan = dict[str, Any]
CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
}


def plain(text: str) -> str:
    """Plotly reads tags and `%{}` in labels, so a user's text is escaped."""
    return html.escape(text, quote=False).replace("%{", "%\u200b{").replace("$", "&#36;")


def figure(
    traces: list[dict[str, Any]], x_title: str = "", y_title: str = "", height: int = 340, **layout: Any
) -> go.Figure:
    return figure_from(plan(traces, x_title, y_title, height, **layout))


def figure_from(planned: Plan) -> go.Figure:
    """It goes unchecked: checking would take longer than the wakes."""
    return go.Figure(planned, _validate=False)


def plan(
    traces: list[dict[str, Any]], x_title: str = "", y_title: str = "", height: int = 340, **layout: Any
) -> Plan:
    """A figure as plain dicts."""
    # Fitting the margins makes plotly draw everything again, so only axes of names have that done.
    worded = {"xaxis": "ticktext" in layout.get("xaxis", {}), "yaxis": not y_title}
    if any(trace.get("orientation") == "h" for trace in traces):
        layout["yaxis"] = {"showgrid": False}
    legend = layout.get(
        "showlegend", sum(bool(t.get("name")) and t.get("showlegend", True) for t in traces) > 1
    )
    base: dict[str, Any] = {
        "template": {"layout": {}},
        "height": height,
        "margin": {"l": 76, "r": 14, "t": 40 if legend else 12, "b": 54, "pad": 4},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "colorway": list(SERIES),
        "showlegend": legend,
        "legend": {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom"},
        "hovermode": "closest",
    }
    for name, title in (("xaxis", x_title), ("yaxis", y_title)):
        axis = {
            "title": {"text": title, "standoff": 10},
            "gridcolor": GRID,
            "zeroline": False,
            "automargin": worded[name],
            "separatethousands": True,
            "exponentformat": "none",
        }
        layout[name] = axis | layout.get(name, {})
    return {"data": traces, "layout": base | layout}


def line(x: Any, y: Any, name: str = "", colour: str = BLUE, **more: Any) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "name": name,
        "line": {"color": colour, "width": 2},
    } | more


def bars(x: Any, y: Any, name: str = "", colour: Any = BLUE, **more: Any) -> dict[str, Any]:
    return {"type": "bar", "x": x, "y": y, "name": name, "marker": {"color": colour}} | more


def colour_bar(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "side": "right"},
        "thickness": 12,
        "outlinewidth": 0,
        "len": 0.9,
        "exponentformat": "none",
        "separatethousands": True,
    } | more


def rule(axis: str, at: float, colour: str = GREY) -> dict[str, Any]:
    """A dashed line right across a figure, at a value of `x` or `y`."""
    other = "y" if axis == "x" else "x"
    ends = {f"{axis}0": at, f"{axis}1": at, f"{other}0": 0, f"{other}1": 1, f"{other}ref": "paper"}
    return {"type": "line", "line": {"color": colour, "dash": "dash", "width": 1.5}} | ends


def money_axis(largest: float, currency: str) -> tuple[float, str]:
    """A divisor for amounts up to this size, and their unit."""
    size, word = scaled(largest)
    return size, f"{word} {plain(currency)}".strip()


def energy_axis(project: Project) -> tuple[float, str]:
    size, unit = energy_unit(project.machines[0].rated_kw)
    return size, f"{unit}/yr"
