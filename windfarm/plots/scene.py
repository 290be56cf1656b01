"""What a map of a project shows, as layers from the ground up. `symbols.py` says how each looks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from plotly.colors import sample_colorscale
from shapely.geometry.base import BaseGeometry

from windfarm.core.memo import memo
from windfarm.core.values import Floats
from windfarm.core.words import energy_words
from windfarm.plots.relief import Relief
from windfarm.plots.style import LOSS_SCALE
from windfarm.plots.symbols import SYMBOLS, crowding
from windfarm.project.cables_and_roads import cables_and_roads_of
from windfarm.project.evaluation import Evaluation, energy_of, violations_of
from windfarm.project.project import Project, has_mast, is_elsewhere, substations_of
from windfarm.project.results import DwellingResult, dwelling_results
from windfarm.site.grid import Bounds, widened
from windfarm.site.land import Dwelling, Site
from windfarm.site.shapes import polygons_of, rings_of
from windfarm.turbines.layout import Layout

_MARGIN = 0.07
LOSS_COLOURS = sample_colorscale(LOSS_SCALE, np.linspace(0, 1, 21))


@dataclass(frozen=True)
class Layer:
    """`shapes` are points, or else each a list of lines or rings. Each may have its own `words` and colour.

    `label` is for the legend, and `scale` multiplies the symbol's size or, for a line, its width.
    """

    symbol: str
    label: str
    shapes: Sequence[Any]
    words: Sequence[str] = ()
    colours: Sequence[str] = ()
    scale: float = 1.0


def _layers(symbol: str, shapes: Any, label: str | None = None, **more: Any) -> list[Layer]:
    """None if it would be empty."""
    if not len(shapes) or not len(shapes[0]):
        return []
    return [Layer(symbol, SYMBOLS[symbol].label if label is None else label, shapes, **more)]


def ground_layers(site: Site, relief: Relief | None, over_picture: bool = False) -> list[Layer]:
    """`over_picture` is for a map whose own colours fill the site."""
    layers = []
    if relief:
        layers += _layers("contour", [relief.contours], f"Contours, {relief.interval_m:g} m apart")
        layers += _layers("steep", [relief.steep])
    if not over_picture:
        layers += _layers("buildable", [_rings(site.buildable, site)])
    layers += _layers("barred", [_rings(_barred(site), site)], f"Steeper than {site.max_slope_deg or 0:g}°")
    layers += boundary_layers(site, over_picture)
    for symbol in ("exclusion", "barrier"):
        own = [
            each
            for each in site.exclusions
            if each.barrier == (symbol == "barrier") and not each.area.is_empty
        ]
        layers += _layers(
            symbol, [_rings(each.area, site) for each in own], words=[each.name for each in own]
        )
    return layers


def boundary_layers(site: Site, over_picture: bool) -> list[Layer]:
    return _layers("outline" if over_picture else "boundary", [_rings(site.boundary.geometry, site)])


def network_layers(project: Project) -> list[Layer]:
    """A cable that carries more is drawn thicker."""
    built, routed = cables_and_roads_of(project), project.network.routed
    layers = _layers("road", [built.roads.paths_m]) if routed else []
    runs, label = (
        list(zip(built.cabling.runs, built.cabling.kinds, strict=True)),
        "Cables and roads (estimate)",
    )
    for rank, kind in enumerate(sorted(set(built.cabling.kinds), key=lambda cable: cable.capacity_mw)):
        paths_m = [np.array(run.path_m) for run, own in runs if own == kind]
        layers += _layers(
            "cable", [paths_m], "" if rank else None if routed else label, scale=1 + 0.6 * min(rank, 3)
        )
    places_m = substations_of(project)
    return layers + _layers("substation", places_m, words=["Substation"] * len(places_m))


def surrounding_layers(project: Project) -> list[Layer]:
    site, others_m = project.site, project.neighbours.points_m
    homes = list(zip(site.dwellings, dwelling_results(project), strict=True)) if site.dwellings else []
    too_loud_m = [(own.x_m, own.y_m) for own, found in homes if found.noise_dba > own.limit_dba]
    return [
        *_layers(
            "neighbour",
            others_m,
            words=["A neighbour's turbine"] * len(others_m),
            scale=crowding(len(others_m)),
        ),
        *_layers(
            "dwelling",
            [(own.x_m, own.y_m) for own, _ in homes],
            words=[_dwelling_words(*each) for each in homes],
        ),
        *_layers("broken", too_loud_m),
        *_layers("mast", [site.mast_m] if site.mast_m and has_mast(project) else [], words=["Mast"]),
    ]


def turbine_layers(result: Evaluation, worst_loss: float) -> list[Layer]:
    """Coloured by wake loss up to the worst, in per cent, with those that break a rule ringed."""
    layout, failed, scale = result.layout, _failed_checks(result), crowding(result.count)
    losses = wake_losses(result)
    levels = np.minimum(losses / worst_loss, 1) * (len(LOSS_COLOURS) - 1)
    words, layers = _turbine_words(result, losses, failed), []
    for symbol, rows in (
        ("turbine", np.flatnonzero(~layout.locked)),
        ("locked", np.flatnonzero(layout.locked)),
    ):
        colours = [LOSS_COLOURS[round(levels[row])] for row in rows]
        layers += _layers(
            symbol, layout.points_m[rows], words=[words[row] for row in rows], colours=colours, scale=scale
        )
    rules = ", ".join(dict.fromkeys(violation.rule for violation in violations_of(result)))
    return layers + _layers("broken", layout.points_m[list(failed)], f"Fails: {rules}", scale=scale)


def dot_layers(layout: Layout) -> list[Layer]:
    """The turbines with no wake calculation."""
    return _layers("dot", layout.points_m, scale=crowding(len(layout)))


def _rings(area: BaseGeometry, site: Site) -> list[Floats]:
    """An area's rings, with no more corners than a screen can show. Holes run the other way round."""
    if area.is_empty:
        return []
    return rings_of(shapely.orient_polygons(area.simplify(np.sqrt(site.boundary.geometry.area) / 3000)))


@memo(16)
def _barred(site: Site) -> BaseGeometry:
    return polygons_of(site.too_steep.intersection(site.boundary.geometry))


def worst_loss_of(*results: Evaluation) -> float:
    return max(float(wake_losses(result).max(initial=1.0)) for result in results)


def wake_losses(result: Evaluation) -> Floats:
    energy = energy_of(result)
    return (
        100
        * np.maximum(1 - energy.waked_mwh / np.maximum(energy.gross_mwh, 1e-12), 0)
        * (energy.gross_mwh > 0)
    )


def _dwelling_words(dwelling: Dwelling, found: DwellingResult) -> str:
    flicker = (
        ""
        if found.flicker_hours is None
        else f"; shadow flicker up to {found.flicker_hours:.1f} hours a year"
    )
    return f"{dwelling.name}: {found.noise_dba:.1f} of {dwelling.limit_dba:g} dB(A){flicker}"


def _failed_checks(result: Evaluation) -> dict[int, str]:
    """The rules that each failing turbine breaks."""
    failed: dict[int, list[str]] = {}
    for violation in violations_of(result):
        for index in violation.turbines:
            failed.setdefault(index, []).append(violation.rule)
    return {index: ", ".join(dict.fromkeys(rules)) for index, rules in sorted(failed.items())}


def _turbine_words(result: Evaluation, losses: Floats, failed: dict[int, str]) -> list[str]:
    rated_kw, words = result.project.machines[0].rated_kw, []
    for index, (turbine, loss) in enumerate(zip(result.turbines, losses.tolist(), strict=True)):
        ratio, ground_m = turbine.turbulence_ratio, turbine.ground_m
        parts = [
            f"Turbine {index + 1}: {energy_words(turbine.net_mwh, rated_kw)}/yr net",
            f"{loss:.1f} % wake loss",
            f"{turbine.mean_speed_ms:.2f} m/s"
            + ("" if ground_m is None else f", ground at {ground_m:,.0f} m"),
            "" if ratio is None else f"Turbulence {100 * ratio:.0f} % of the limit",
            f"Fails: {failed[index]}" if index in failed else "Passes every check made",
        ]
        words.append("\n".join(filter(None, parts)))
    return words


def site_bounds(project: Project) -> Bounds:
    """The boundary's own with a margin, which stay put while turbines move."""
    if is_elsewhere(project):
        return bounds_of(project)
    west, south, east, north = bounds = project.site.boundary.geometry.bounds
    return widened(bounds, _MARGIN / 2 * max(east - west, north - south))


def bounds_of(*projects: Project) -> Bounds:
    """West, south, east and north of everything in the projects, with a margin."""
    points_m: list[Any] = []
    for project in projects:
        site = project.site
        points_m += [
            project.layout.points_m,
            project.neighbours.points_m,
            [(d.x_m, d.y_m) for d in site.dwellings],
            (site.mast_m or ()) if has_mast(project) else (),
        ]
        if not is_elsewhere(project):  # a layout from another part of the world is shown by itself
            points_m += [site.boundary.geometry.bounds, substations_of(project)]
    everything_m = np.concatenate([np.reshape(points, (-1, 2)) for points in points_m])
    low, high = everything_m.min(axis=0), everything_m.max(axis=0)
    margin_m = max(_MARGIN * float((high - low).max()), projects[0].machines[0].diameter_m)
    return (
        float(low[0] - margin_m),
        float(low[1] - margin_m),
        float(high[0] + margin_m),
        float(high[1] + margin_m),
    )
