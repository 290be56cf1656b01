"""Changes made by hand, on the map or in a table. Each gives a new project."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.core.areas import is_on
from windfarm.core.errors import InputError, check_choice
from windfarm.exchange.placed_turbines import with_type
from windfarm.formats.maps.features import polygon, positions
from windfarm.project.project import Project, is_elsewhere, substations_of
from windfarm.site.land import Dwelling, Exclusion
from windfarm.site.shapes import Shape, polygons_of
from windfarm.turbines.catalogue import catalogue
from windfarm.turbines.layout import Layout

_ACTIONS = (
    "move",
    "add",
    "delete",
    "lock",
    "boundary",
    "exclusion",
    "dwelling",
    "substation",
    "feed",
    "mast",
    "erase",
)
_SAME_SPOT_M = 0.5


def enclosed(corners_m: Sequence[Sequence[float]]) -> BaseGeometry:
    """The area within some corners. Where its edges cross, each loop counts."""
    input_limits.check_limit("vertices", len(corners_m), input_limits.VERTICES)
    area = polygons_of(shapely.make_valid(polygon([positions(corners_m)])))
    if area.is_empty:
        raise InputError("The corners enclose no area.")
    return area


def apply_edit(project: Project, edit: dict[str, Any]) -> Project:
    """An edit from the map: an `action` and its `points`.

    A turbine is known by where it stood, so that quick clicks cannot hit the wrong one.
    """
    action, site, layout = str(edit.get("action")), project.site, project.layout
    check_choice("The edit", action, _ACTIONS)
    points_m = positions(edit.get("points") or [None])
    x_m, y_m = points_m[-1].tolist()
    if action == "boundary":
        return project.replace(site=site.replace(boundary=Shape.of(enclosed(points_m.tolist()))))
    if action == "exclusion":
        drawn = Exclusion(f"Exclusion {len(site.exclusions) + 1}", Shape.of(enclosed(points_m.tolist())))
        return project.replace(site=site.replace(exclusions=(*site.exclusions, drawn)))
    if action == "dwelling":
        return project.replace(
            site=site.replace(
                dwellings=(*site.dwellings, Dwelling(f"Dwelling {len(site.dwellings) + 1}", x_m, y_m))
            )
        )
    if action == "mast":
        return project.replace(site=site.replace(mast_m=(x_m, y_m)))
    if action in ("substation", "feed"):
        places_m = substations_of(project)
        moved = (
            int(np.hypot(*(places_m - points_m[0]).T).argmin()) if action == "substation" else len(places_m)
        )
        places_m[moved : moved + 1] = [(x_m, y_m)]
        return project.replace(site=site.with_substations(places_m))
    if action == "erase":
        return _erased(project, x_m, y_m)
    if action == "add":
        return project.replace(layout=layout.join(Layout(points_m[-1:, 0], points_m[-1:, 1])))
    gaps_m = np.hypot(*(layout.points_m - points_m[0]).T)
    if not len(layout) or gaps_m.min() > _SAME_SPOT_M:
        return project
    chosen = np.arange(len(layout)) == gaps_m.argmin()
    if action == "delete":
        return project.replace(layout=layout.take(~chosen))
    if action == "lock":
        return project.replace(layout=layout.replace(locked=layout.locked ^ chosen))
    return project.replace(
        layout=layout.replace(x_m=np.where(chosen, x_m, layout.x_m), y_m=np.where(chosen, y_m, layout.y_m))
    )


def _erased(project: Project, x_m: float, y_m: float) -> Project:
    """Without the substation or dwelling at a spot, or else the smallest exclusion that covers it."""
    site, places_m = project.site, substations_of(project)
    others_m = [(x, y) for x, y in places_m if np.hypot(x - x_m, y - y_m) > _SAME_SPOT_M]
    if not others_m:
        raise InputError("A farm needs at least one substation. Drag this one to move it.")
    if len(others_m) < len(places_m):
        return project.replace(site=site.with_substations(others_m))
    dwellings = tuple(d for d in site.dwellings if np.hypot(d.x_m - x_m, d.y_m - y_m) > _SAME_SPOT_M)
    if len(dwellings) < len(site.dwellings):
        return project.replace(site=site.replace(dwellings=dwellings))
    covering = [each for each in site.exclusions if is_on(each.area, x_m, y_m)]
    smallest = min(covering, key=lambda each: each.area.area, default=None)
    return project.replace(
        site=site.replace(exclusions=tuple(each for each in site.exclusions if each is not smallest))
    )


def with_site_round_layout(project: Project) -> Project:
    """A boundary drawn round the turbines. If they are elsewhere, the old site's surroundings go."""
    site = project.site
    outline = shapely.MultiPoint(project.layout.points_m).convex_hull.buffer(
        site.setback_m + project.machines[0].diameter_m, quad_segs=2
    )
    if is_elsewhere(project):
        site = site.replace(exclusions=(), dwellings=())
    return project.replace(site=site.replace(boundary=Shape.of(outline)))


def type_labels(project: Project) -> list[str]:
    """A different name for each of the project's turbine types."""
    names = [turbine.name for turbine in project.turbines]
    return [
        name if name not in names[:index] else f"{name} ({index + 1})" for index, name in enumerate(names)
    ]


def layout_from_rows(project: Project, rows: list[dict[str, Any]]) -> tuple[Project, Layout]:
    """Rows of `x_m`, `y_m`, `type`, `hub_height_m` and `locked`.

    A type from the catalogue joins the project.
    """
    types, known = (
        [],
        {turbine.name: turbine for turbine in catalogue()}
        | dict(zip(type_labels(project), project.turbines, strict=True)),
    )
    for number, row in enumerate(rows, 1):
        if row["x_m"] is None or row["y_m"] is None:
            raise InputError(f"Row {number} needs both coordinates.")
        if row["type"] and row["type"] not in known:
            raise InputError(f"Row {number} names a turbine that is not in the catalogue.")
        project, index = with_type(project, known[row["type"]] if row["type"] else project.turbine)
        types.append(index)
    x_m, y_m, heights_m = (
        np.array([row[key] for row in rows], dtype=float) for key in ("x_m", "y_m", "hub_height_m")
    )
    return project, Layout(
        x_m, y_m, np.array(types), heights_m, np.array([bool(row.get("locked")) for row in rows])
    )
