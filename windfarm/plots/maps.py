"""A scene's layers as plotly figures. Axes are always equal, in metres east and north."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from windfarm.plots import scene, style
from windfarm.plots.relief import relief_of
from windfarm.plots.scene import Layer, bounds_of
from windfarm.plots.style import colour_bar, plain
from windfarm.plots.symbols import SYMBOLS
from windfarm.project.evaluation import Evaluation
from windfarm.project.project import Project
from windfarm.site.grid import Bounds

Trace = dict[str, Any]


def traces_of(layers: list[Layer], short_legend: bool = False) -> list[Trace]:
    return [
        (_marks(layer) if SYMBOLS[layer.symbol].mark else _lines(layer))
        | {
            "type": "scatter",
            "name": plain(layer.label),
            "meta": layer.symbol,
            "showlegend": bool(layer.label) and not (short_legend and SYMBOLS[layer.symbol].of_ground),
        }
        for layer in layers
    ]


def _faded(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*hex_to_rgb(colour), opacity)


def _lines(layer: Layer) -> Trace:
    """All as one line with gaps."""
    symbol, lines = SYMBOLS[layer.symbol], [line for shape in layer.shapes for line in shape]
    x_m, y_m = np.concatenate([np.vstack([line, [np.nan, np.nan]]) for line in lines]).T
    stroke = {"color": _faded(symbol.colour, symbol.opacity), "width": symbol.width * layer.scale}
    filling = {"fill": "toself", "fillcolor": _faded(symbol.colour, symbol.fill)} if symbol.fill else {}
    return {"mode": "lines", "x": x_m, "y": y_m, "line": stroke, "hoverinfo": "skip"} | filling


def _marks(layer: Layer) -> Trace:
    symbol, (x_m, y_m) = SYMBOLS[layer.symbol], np.transpose(layer.shapes)
    marker = {
        "symbol": symbol.mark,
        "size": symbol.size * layer.scale,
        "color": list(layer.colours) or symbol.colour,
        "line": {"color": symbol.edge or symbol.colour, "width": symbol.width},
    }
    texts = [plain(words).replace("\n", "<br>") for words in layer.words]
    hover = {"text": texts, "hoverinfo": "text"} if texts else {"hoverinfo": "skip"}
    return {"mode": "markers", "x": x_m, "y": y_m, "marker": marker} | hover


def site_traces(project: Project, over_picture: bool = True) -> list[Trace]:
    """The site and its turbines, with no wake calculation."""
    ground = scene.ground_layers(project.site, relief_of(project.site, bounds_of(project)), over_picture)
    return traces_of([*ground, *scene.surrounding_layers(project), *scene.dot_layers(project.layout)])


def _shading(project: Project) -> list[dict[str, Any]]:
    if not (relief := relief_of(project.site, bounds_of(project))):
        return []
    west, south, east, north = relief.bounds
    place = {"xref": "x", "yref": "y", "x": west, "y": north, "sizex": east - west, "sizey": north - south}
    return [place | {"source": relief.image, "sizing": "stretch", "layer": "below", "opacity": 0.45}]


def map_figure(traces: list[Trace], bounds: Bounds, height: int, **layout: Any) -> go.Figure:
    west, south, east, north = bounds
    common = {"constrain": "domain", "showgrid": False, "tickformat": ",d", "nticks": 6}
    x_axis, y_axis = (
        common | {"range": [west, east]},
        common | {"range": [south, north], "scaleanchor": "x", "scaleratio": 1},
    )
    margin = {"l": 72 if north < 1e5 else 96, "r": 14, "t": 34, "b": 54, "pad": 4}
    legend = any(trace.get("name") and trace.get("showlegend", True) for trace in traces)
    return style.figure(
        traces,
        "East (m)",
        "North (m)",
        height,
        xaxis=x_axis,
        yaxis=y_axis,
        showlegend=legend,
        margin=margin,
        **layout,
    )


def common_scale(results: list[Evaluation]) -> dict[str, Any]:
    """Arguments that draw several farms at one size and in one range of colours."""
    return {
        "bounds": bounds_of(*(each.project for each in results)),
        "worst_loss": scene.worst_loss_of(*results),
    }


def farm_map(
    result: Evaluation,
    bounds: Bounds | None = None,
    worst_loss: float | None = None,
    cables: bool = False,
    height: int = 420,
    short_legend: bool = False,
) -> go.Figure:
    project, worst_loss = result.project, worst_loss or scene.worst_loss_of(result)
    layers = [
        *scene.ground_layers(project.site, relief_of(project.site, bounds_of(project))),
        *(scene.network_layers(project) if cables and result.count else ()),
        *scene.surrounding_layers(project),
        *scene.turbine_layers(result, worst_loss),
    ]
    traces = [*traces_of(layers, short_legend), _loss_scale(worst_loss)]
    return map_figure(traces, bounds or bounds_of(project), height, images=_shading(project))


def _loss_scale(worst_loss: float) -> Trace:
    """It has no points, and is there for its colour bar."""
    marker = {
        "color": [0],
        "cmin": 0,
        "cmax": worst_loss,
        "colorscale": style.LOSS_SCALE,
        "colorbar": colour_bar("Wake loss (%)"),
    }
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [None],
        "y": [None],
        "marker": marker,
        "showlegend": False,
    }


def outline_map(project: Project, height: int = 420) -> go.Figure:
    return map_figure(site_traces(project, over_picture=False), bounds_of(project), height)
