"""Where the farm may stand."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import shapely
import streamlit as st

from windfarm.core.errors import InputError
from windfarm.exchange.edits import enclosed
from windfarm.exchange.inspection import crs_words
from windfarm.project.project import Project
from windfarm.project.suggestions import false_metres_words
from windfarm.site.shapes import Circle, Rectangle, Shape, rings_of
from windfarm.ui import layouts, session, widgets
from windfarm.ui.editor.component import map_editor
from windfarm.ui.site import dwellings, ground_choice, hills, importing, network, surroundings

_SHAPES = {Rectangle: "Rectangle", Circle: "Circle", Shape: "Polygon"}
_MOST_TYPED_CORNERS = 200


def render() -> None:
    views: dict[str, Callable[[], None]] = {
        "Boundary": _boundary,
        "Hills and mast": partial(_above_map, hills.render),
        "Exclusions": partial(_above_map, surroundings.exclusions),
        "Houses and noise": partial(_above_map, dwellings.noise),
        "Shadow flicker": dwellings.flicker,
        "Neighbours": partial(_above_map, surroundings.neighbours),
        "Cables and roads": partial(_above_map, network.render),
    }
    widgets.tabs("site tab", views)


def _above_map(view: Callable[[], None]) -> None:
    view()
    map_editor("site map")


def _boundary() -> None:
    site = session.project().site
    with st.container(key="stack site"):
        controls, drawing = st.columns([1, 2.3], gap="medium")
        with controls:
            importing.upload()
            place = f" Coordinates: {crs_words(site.crs)}." if site.crs else ""
            st.caption(widgets.literal(f"{site.area_km2:,.2f} km² can be built on.{place}"))
            with st.expander("Type its shape"):
                _outline()
            _rules()
        with drawing:
            map_editor("site map")
    importing.shapes()


def _reshaped(project: Project, name: str | None) -> Project:
    """The new shape covers about what the old one did."""
    site = project.site
    west, south, east, north = site.boundary.geometry.bounds
    boundary: Rectangle | Circle | Shape = site.boundary
    if name == "Rectangle":
        boundary = Rectangle(float(round(east - west)), float(round(north - south)), west, south)
    elif name == "Circle":
        boundary = Circle(
            float(math.ceil(shapely.minimum_bounding_radius(site.boundary.geometry))),
            (west + east) / 2,
            (south + north) / 2,
        )
    elif name == "Polygon" and isinstance(boundary, Circle):
        boundary = Shape.of(
            shapely.set_precision(shapely.Point(site.centre_m).buffer(boundary.radius_m, quad_segs=4), 1)
        )
    elif name == "Polygon":
        boundary = Shape.of(boundary.geometry)
    return project.replace(site=site.replace(boundary=boundary))


def _outline() -> None:
    site = session.project().site
    widgets.bound(
        st.segmented_control,
        "Shape of the site",
        "shape",
        _SHAPES[type(site.boundary)],
        _reshaped,
        options=list(_SHAPES.values()),
        required=True,
    )
    if isinstance(site.boundary, Rectangle):
        with st.container(horizontal=True):
            widgets.number("West to east (m)", "site.boundary.width_m", 100.0)
            widgets.number("South to north (m)", "site.boundary.height_m", 100.0)
    elif isinstance(site.boundary, Circle):
        widgets.number("Radius (m)", "site.boundary.radius_m", 100.0)
    else:
        _corners(site.boundary)


def _corners(boundary: Shape) -> None:
    rings = rings_of(boundary.geometry)
    if len(rings) > 1 or len(rings[0]) > _MOST_TYPED_CORNERS:
        st.caption("To change this outline, draw it on the map or upload another.")
        return

    def apply(project: Project, rows: list[dict[str, Any]]) -> Project:
        if any(None in row.values() for row in rows):
            raise InputError("Every corner needs both coordinates.")
        return project.replace(
            site=project.site.replace(boundary=Shape.of(enclosed([(row["x"], row["y"]) for row in rows])))
        )

    columns = {
        "x": st.column_config.NumberColumn("East (m)"),
        "y": st.column_config.NumberColumn("North (m)"),
    }
    widgets.table_form(
        "corners", [{"x": x_m, "y": y_m} for x_m, y_m in rings[0][:-1].tolist()], columns, apply
    )


def _rules() -> None:
    project = session.project()
    site = project.site
    ground_choice.render()
    widgets.number(
        "Limit on tip height (m)",
        "site.max_tip_height_m",
        10.0,
        blank="none",
        help="The highest that a blade may reach above the ground. Planning rules often set one.",
    )
    with st.expander("Spacing, setback and expert settings"):
        layouts.crs_box("boundary crs")
        spacing_m = site.spacing_diameters * project.turbine.diameter_m
        widgets.number(
            "Least spacing (rotor diameters)",
            "site.spacing_diameters",
            0.5,
            help=f"No two turbines may stand closer. It is now {spacing_m:,.0f} m.",
        )
        widgets.number(
            "Setback from the boundary (m)",
            "site.setback_m",
            25.0,
            help="Measured to the tower. To keep the blades inside, use at least half the rotor diameter.",
        )
        widgets.number(
            "Spacing along the prevailing wind (diameters)",
            "site.downwind_spacing_diameters",
            0.5,
            blank="the same",
            help="Makes the room round each turbine an ellipse.",
        )
        widgets.number(
            "Clearance from dwellings and substations (m)",
            "site.clearance_m",
            25.0,
            blank="the tip height",
            help="Measured from the tower. A substation that you have not placed moves aside instead.",
        )
        widgets.number(
            "Grid cell size (m)",
            "site.cell_m",
            50.0,
            blank="no grid",
            help="With a size, searches use only the centres of square cells, as the papers do.",
        )
        widgets.number("Roughness length (m)", "site.roughness_m", 0.01)
        widgets.bound(
            st.text_input,
            "Coordinate system of these metres",
            "site crs",
            site.crs or "",
            _with_crs,
            placeholder="such as EPSG:32632",
            help=f"It ties the site to the Earth without moving anything. {layouts.WHAT_A_CODE_IS}",
        )


def _with_crs(project: Project, crs: str) -> Project:
    site = project.site.replace(crs=crs.strip() or None)
    if words := false_metres_words(site):
        raise InputError(
            f"{words} Name it when you import the boundary instead, which converts the coordinates."
        )
    return project.replace(site=site)
