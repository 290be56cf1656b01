"""The way in: from a user's own files, or a place and a mean speed, to the search for a design."""

from functools import partial
from typing import Any

import streamlit as st

from windfarm.core.errors import InputError
from windfarm.exchange import blank_project, free_data
from windfarm.formats.maps.points import typed_pair
from windfarm.project import origins
from windfarm.project.checklist import is_unfinished
from windfarm.project.project import Project, conditions_of, has_mast
from windfarm.site.land import DWELLING
from windfarm.site.shapes import Rectangle
from windfarm.ui import currency, designs, notices, progress, session, widgets
from windfarm.ui.editor.component import map_editor
from windfarm.ui.overview import uploads
from windfarm.ui.site import ground_choice, hills
from windfarm.wind.series import WindSeries
from windfarm.wind.uncertainty import source_kind

_OPEN = "intake is open"
_USUAL_HECTARES, _USUAL_HEIGHT_M = 20.0, 100.0
_optional_number = partial(st.number_input, value=None, format="%.10g")


def start() -> None:
    session.change(lambda _: session.open_project(blank_project.new_project()))
    session.current().drafts.pop(uploads.KEY, None)
    reopen()


def reopen() -> None:
    session.current().drafts[_OPEN] = True


def is_open() -> bool:
    """It ends when the search begins, or when another project is opened."""
    project, drafts = session.project(), session.current().drafts
    if progress.is_busy(progress.DESIGN) or project.source_of(origins.SITE) == origins.EXAMPLE:
        drafts.pop(_OPEN, None)
    elif is_unfinished(project):
        reopen()
    return _OPEN in drafts


def render() -> None:
    project = session.project()
    with st.container(key="stack intake"):
        left, right = st.columns([1.25, 1], gap="large")
        with left:
            uploads.render()
            _without_files(project)
        with right:
            _questions(project)
            with st.container(horizontal=True, vertical_alignment="center"):
                designs.button(disabled=is_unfinished(project))
                if lacking := [
                    part
                    for part in (origins.SITE, origins.WIND)
                    if project.source_of(part) == origins.MISSING
                ]:
                    st.caption(f"It needs your {' and your '.join(lacking)} first.")
                else:
                    st.button(
                        "Close", on_click=session.current().drafts.pop, args=(_OPEN, None), type="tertiary"
                    )
            _free_data(project)
    if not is_unfinished(project):
        notices.show()
    else:
        widgets.messages("page")
    if project.source_of(origins.SITE) != origins.MISSING:
        map_editor("intake map")


def _without_files(project: Project) -> None:
    site, wind, drafts = project.site, project.wind, session.current().drafts
    has_site, has_wind = (project.source_of(part) != origins.MISSING for part in (origins.SITE, origins.WIND))
    is_field = not has_site or (isinstance(site.boundary, Rectangle) and not project.origin(origins.SITE))
    is_mean = not has_wind or source_kind(wind) == "mean"
    if is_field or is_mean or not site.crs:
        st.markdown("**Or say what you know**")
    with st.container(horizontal=True):
        if is_field or not site.crs or drafts.get("typed place") == site.crs:
            place = site.latitude_longitude
            widgets.bound(
                st.text_input,
                "Latitude, longitude",
                "place",
                "{:.5f}, {:.5f}".format(*place) if place else "",
                partial(_with_place, is_field),
                placeholder="such as 55.47, -3.21",
                help="Of the site's middle. Most online maps show it when you right-click a spot.",
            )
        if is_field:
            hectares = (
                round(site.boundary.geometry.area / 1e4, 2)
                if has_site
                else drafts.get("hectares", _USUAL_HECTARES)
            )
            help_text = "It starts as a square. You can then draw its real outline on the map below."
            widgets.bound(
                st.number_input,
                "Size (hectares)",
                "hectares",
                hectares,
                _with_size,
                format="%.10g",
                step=1.0,
                help=help_text,
            )
    if is_mean:
        with st.container(horizontal=True):
            mean_ms = (
                round(wind.source.mean_speed_ms, 3)
                if has_wind and not isinstance(wind.source, WindSeries)
                else None
            )
            widgets.bound(
                _optional_number, "Mean wind speed (m/s)", "mean speed", mean_ms, _with_mean, step=0.1
            )
            widgets.bound(
                st.number_input,
                "At a height of (m)",
                "mean height",
                wind.height_m or _USUAL_HEIGHT_M,
                _with_height,
                format="%.10g",
                step=10.0,
            )


def _with_place(is_field: bool, project: Project, text: str) -> Project:
    place = typed_pair(text, "Type a latitude and a longitude in degrees, such as 55.47, -3.21")
    drafts = session.current().drafts
    if is_field:
        changed = blank_project.with_field(
            project, *place, st.session_state.get("hectares") or _USUAL_HECTARES
        )
    else:
        changed = project.replace(site=blank_project.located(project.site, *place))
    drafts["typed place"] = changed.site.crs
    return uploads.read_again(changed)


def _with_size(project: Project, hectares: float) -> Project:
    session.current().drafts["hectares"] = hectares
    place = project.site.latitude_longitude
    return blank_project.with_field(project, *place, hectares) if place else project


def _with_mean(project: Project, mean_ms: float | None) -> Project:
    if mean_ms is None:
        raise InputError("Give a mean speed, or drop a file of wind data.")
    return project.with_wind(blank_project.wind_of_mean(mean_ms, project.wind.height_m or _USUAL_HEIGHT_M))


def _with_height(project: Project, height_m: float) -> Project:
    changed = project.replace(wind=project.wind.replace(height_m=height_m))
    return (
        changed
        if project.source_of(origins.WIND) == origins.MISSING
        else _with_mean(changed, st.session_state["mean speed"])
    )


def _questions(project: Project) -> None:
    site, label = project.site, widgets.literal(project.economics.currency)
    with st.container(horizontal=True):
        currency.choose()
        widgets.number(
            f"Price of electricity ({label}/MWh)",
            "economics.price_per_mwh",
            1.0,
            help="What you expect to be paid, on average over the farm's life.",
        )
    currency.rate_caption()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        rule = next((each for each in site.keep_away if each.kind == DWELLING), None)
        widgets.bound(
            _optional_number,
            "Distance from houses (m)",
            "distance from houses",
            (rule.distance_m or None) if rule else None,
            _with_distance,
            step=50.0,
            placeholder="tip height",
            help="Limits on noise and shadows count as well.",
        )
        widgets.number("Limit on tip height (m)", "site.max_tip_height_m", 10.0, blank="none")
        widgets.number("Limit on capacity (MW)", "goal.max_capacity_mw", 1.0, blank="none")
    with st.container(horizontal=True):
        if conditions_of(project).climate.source_height_m is None or session.current().drafts.get(
            "asked height"
        ):
            session.current().drafts["asked height"] = True
            widgets.number("Height of the measurement (m)", "wind.height_m", 10.0, blank="not in the file")
        if (
            has_mast(project)
            and site.crs
            and not is_unfinished(project)
            and source_kind(project.wind) != "mean"
        ):
            hills.mast_in_degrees(project, "Where the wind was measured")
        if project.wind.is_modelled and not site.land_cover:
            ground_choice.render()


def _with_distance(project: Project, distance_m: Any) -> Project:
    return project.replace(site=project.site.keeping_away(DWELLING, distance_m or 0.0))


def _free_data(project: Project) -> None:
    site, wind = project.site, project.wind
    if not site.crs:
        return
    is_guess = source_kind(wind) == "mean"
    offered = {
        "Ground heights (Copernicus)": not site.terrain and free_data.ground_links(site),
        "Land cover (ESA WorldCover)": not site.land_cover and free_data.cover_links(site),
        "Ten years of wind (ERA5, from Open-Meteo)": not wind.reference
        and source_kind(wind) != "model"
        and free_data.reanalysis_links(site),
        "A wind climate (Global Wind Atlas)": is_guess and free_data.atlas_links(site),
        "Houses, roads and turbines (OpenStreetMap)": not site.dwellings and free_data.map_links(site),
    }
    lines = [
        f"- [{name}]({links[0]})"
        + "".join(f", [part {number}]({link})" for number, link in enumerate(links[1:9], 2))
        for name, links in offered.items()
        if links
    ]
    if lines:
        st.markdown("\n".join(["**Free data for this place.** Save a file, and drop it here.", *lines]))
        st.caption("Each service learns where your site is, and has its own terms of use.")
