"""NPV against IRR, and each against the number of turbines. Points with an option are other designs."""

from typing import Any

import plotly.graph_objects as go

from windfarm.decisions.frontier import ABOVE_HURDLE, BEST_IRR, BEST_NPV, Point, point_of
from windfarm.designs.shortlist import design_words
from windfarm.plots import style
from windfarm.plots.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, figure, money_axis, plain, rule
from windfarm.project.evaluation import Evaluation

_PICK_MARKS = {
    BEST_NPV: ("diamond-open", GREEN, 19),
    BEST_IRR: ("square-open", PURPLE, 16),
    ABOVE_HURDLE: ("circle-open", RED, 23),
}


def side_by_side(
    points: list[Point], picks: dict[str, Point], current: Evaluation, height: int = 260
) -> style.Plan:
    """NPV and IRR against the count, side by side in one figure."""
    npv_traces, limits, titles = _plan(points, picks, current, "count", "npv")
    irr_traces, hurdles, _ = _plan(points, picks, current, "count", "irr")
    # The legend has room for one line.
    npv_traces = [
        each | {"name": "Best above hurdle"} if each.get("name") == ABOVE_HURDLE else each
        for each in npv_traces
    ]
    traces = npv_traces + [
        trace | {"xaxis": "x2", "yaxis": "y2", "showlegend": False} for trace in irr_traces
    ]
    shapes = limits + [shape | {"yref": "y2", "xref": "x2 domain"} for shape in hurdles]
    x_axis = {
        "title": {"text": "Turbines", "standoff": 4},
        "gridcolor": style.GRID,
        "zeroline": False,
        "fixedrange": True,
    }
    y_axis = {"gridcolor": style.GRID, "zeroline": False, "fixedrange": True, "separatethousands": True}
    return style.plan(
        traces,
        height=height,
        shapes=shapes,
        showlegend=True,
        legend={
            "orientation": "h",
            "x": -0.1,
            "y": 1.0,
            "yanchor": "bottom",
            "font": {"size": 10},
            "itemwidth": 30,
        },
        margin={"l": 56, "r": 6, "t": 30, "b": 42, "pad": 2, "autoexpand": False},
        xaxis=x_axis | {"domain": [0, 0.44]},
        xaxis2=x_axis | {"domain": [0.56, 1], "anchor": "y2"},
        yaxis=y_axis | {"title": {"text": titles["npv"], "standoff": 4}, "automargin": False},
        yaxis2=y_axis | {"title": {"text": titles["irr"], "standoff": 4}, "anchor": "x2"},
    )


def two_of(
    points: list[Point],
    picks: dict[str, Point],
    current: Evaluation,
    x: str,
    y: str,
    legend: bool = False,
) -> go.Figure:
    """Two of `count`, `npv` and `irr` against each other. A marker's custom data is its place in `points`."""
    traces, shapes, titles = _plan(points, picks, current, x, y)
    return figure(
        traces, titles[x], titles[y], 380 if legend else 280, shapes=shapes, showlegend=legend, dragmode=False
    )


def _plan(
    points: list[Point], picks: dict[str, Point], current: Evaluation, x: str, y: str
) -> tuple[list[dict[str, Any]], list[dict[str, Any]], dict[str, str]]:
    """Traces, shapes, and the title of each quantity."""
    economics = current.project.economics
    size, unit = money_axis(max(abs(point.npv) for point in points), economics.currency)
    titles = {"count": "Turbines", "npv": f"NPV ({unit})", "irr": "IRR (%)"}

    numbers = {id(point): number for number, point in enumerate(points)}
    points, designs = ([each for each in points if bool(each.option) == kind] for kind in (False, True))

    def value(point: Point, name: str) -> float | None:
        return {
            "count": point.count,
            "npv": point.npv / size,
            "irr": None if point.irr is None else 100 * point.irr,
        }[name]

    def trace(shown: list[Point], name: str, **more: Any) -> dict[str, Any]:
        texts = [
            (
                f"{plain(design_words(p.option)) if p.option else f'{p.count} turbines'}"
                f"<br>NPV {p.npv / size:,.1f} {unit}<br>IRR "
                f"{'undefined' if p.irr is None else f'{100 * p.irr:.2f} %'}"
            )
            for p in shown
        ]
        places = {
            "x": [value(p, x) for p in shown],
            "y": [value(p, y) for p in shown],
            "customdata": [numbers.get(id(p)) for p in shown],
        }
        return (
            {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "text": texts,
                "hoverinfo": "text",
                "unselected": {"marker": {"opacity": 1}},
            }
            | places
            | more
        )

    colours = [BLUE if point.allowed else GREY for point in points]
    traces = [
        trace(
            points,
            "Optimised layouts",
            mode="lines+markers",
            line={"color": BLUE, "width": 1},
            marker={"color": colours, "size": 7 if len(points) < 30 else 5},
            showlegend=False,
        )
    ]
    if designs:
        traces.append(
            trace(designs, "Other designs", marker={"symbol": "triangle-up", "color": SKY, "size": 9})
        )
    for name, point in picks.items():
        symbol, colour, marker_size = _PICK_MARKS[name]
        traces.append(
            trace(
                [point],
                name,
                marker={"symbol": symbol, "color": colour, "size": marker_size, "line": {"width": 2}},
                hoverinfo="skip",
            )
        )
    if current.count:
        traces.append(
            trace(
                [point_of(current)],
                "Your layout",
                marker={"symbol": "x", "color": ORANGE, "size": 10},
                hoverinfo="skip",
            )
        )
    hurdle = {
        "label": {
            "text": "Hurdle rate",
            "textposition": "middle",
            "yanchor": "top",
            "font": {"color": RED, "size": 11},
        }
    }
    shapes = [
        rule(axis, 100 * economics.hurdle_rate, RED) | (hurdle if axis == "y" else {})
        for axis, name in (("x", x), ("y", y))
        if name == "irr"
    ]
    limit_mw = current.project.market.export_limit_mw
    if (
        limit_mw
        and points
        and (x, y) == ("count", "npv")
        and (full := 1000 * limit_mw / current.project.machines[0].rated_kw) < points[-1].count
    ):
        shapes.append(
            rule("x", full)
            | {"label": {"text": "Export limit", "font": {"color": GREY, "size": 11}, "yanchor": "bottom"}}
        )
    return traces, shapes, titles
