"""Ground heights, the mast, and resource maps from other tools."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from windfarm.core.errors import check_range
from windfarm.core.memo import memo
from windfarm.exchange import free_data, ground
from windfarm.formats.maps.points import typed_pair
from windfarm.plots import heatmaps
from windfarm.project.project import Project, without_money
from windfarm.report import facts, wording
from windfarm.site import coordinates
from windfarm.ui import layouts, misplaced_files, session, widgets

_UNITS = {None: "As the file says, or else metres", "m": "Metres", "ft": "Feet"}
_mean_wind_map = memo(8)(heatmaps.mean_wind_map)


def render() -> None:
    result = session.result()
    project, site = result.project, result.project.site
    with st.container(key="stack hills"):
        left, right = st.columns([1, 1.6], gap="medium")
        with left:
            _uploads(project)
        with right:
            if not site.has_local_wind:
                st.info(
                    "The site is taken as flat. On land, hills often matter more than the layout does: "
                    "the wind is faster on top, and slower in the valleys. So do forests and the coast."
                )
                return
            widgets.pairs(facts.ground_facts(project))
            if result.count:
                st.markdown(
                    f"The terrain changes this layout's gross energy by "
                    f"**{wording.energy(result.terrain_effect_mwh, project, signed=True)} a year**, "
                    "against having the wind"
                    f"{facts.reference_words(project)} at every turbine."
                )
            widgets.chart(_mean_wind_map(without_money(project), 440), "mean wind map")
            widgets.chart(heatmaps.land_cover_map(project), "land cover map", "Land cover")


def _uploads(project: Project) -> None:
    site, state = project.site, st.session_state

    def crs() -> str | None:
        return state.get("ground crs", "").strip() or None

    widgets.upload(
        "Upload ground heights",
        "terrain file",
        lambda files: session.change(
            lambda old: ground.import_terrain(old, files, crs=crs(), unit=state.get("ground unit")),
            "terrain file",
        ),
        several=True,
        help="GeoTIFF, SRTM .hgt, ESRI .asc, Surfer .grd or .xyz; zipped or not; one file or several tiles.",
        kinds=misplaced_files.GRIDS,
    )
    if site.crs and not site.terrain:
        st.caption(
            f"The Copernicus 30 m model is free for this place: {_tiles(free_data.ground_links(site))}."
        )
    _land_cover(project, crs)
    if not (project.wind.from_map or project.wind.is_modelled):
        _mast(project)
    if site.terrain:
        widgets.number(
            "Steepest ground to build on (°)",
            "site.max_slope_deg",
            1.0,
            blank="no limit",
            help="Steeper ground is excluded. 10° is a rise of 18 m in 100 m.",
        )
        widgets.button(
            "Remove the ground heights",
            "no terrain",
            lambda old: session.with_field(old, "site.terrain", None),
        )
    with st.expander("Use a resource map from another tool", expanded=bool(site.resource)):
        widgets.upload(
            "Upload a resource map",
            "resource file",
            lambda files: session.change(
                lambda old: ground.import_resource(old, files, old.site.mast_m, crs=crs()), "resource file"
            ),
            several=True,
            help="A .wrg or .rsf, or a Global Wind Atlas GeoTIFF of mean speed.",
            kinds=misplaced_files.GRIDS,
        )
        _resource(project)
    with st.expander("If a file is misread"):
        layouts.crs_box("ground crs")
        st.selectbox(
            "Unit of the heights",
            list(_UNITS),
            format_func=_UNITS.__getitem__,
            key="ground unit",
            persist_state="session",
        )
        st.caption("Set these, and upload the file again.")


def _land_cover(project: Project, crs: Callable[[], str | None]) -> None:
    widgets.upload(
        "Upload land cover",
        "cover file",
        lambda files: session.change(
            lambda old: ground.import_land_cover(old, files, crs=crs()), "cover file"
        ),
        several=True,
        help="ESA WorldCover, CORINE, or roughness lengths as a raster or a WAsP .map. "
        "Place a distant mast first.",
        kinds=("land-cover", "terrain"),
    )
    if project.site.land_cover:
        widgets.button(
            "Remove the land cover",
            "no cover",
            lambda old: old.replace(site=old.site.replace(land_cover=None, roughness_m=None)),
        )
    elif project.site.crs:
        st.caption(f"ESA WorldCover is free for this place: {_tiles(free_data.cover_links(project.site))}.")


def _tiles(links: list[str]) -> str:
    return ", ".join(f"[tile {number}]({link})" for number, link in enumerate(links[:9], 1))


def _resource(project: Project) -> None:
    resource = project.site.resource
    if not resource:
        st.caption(
            "With a mast placed, the map carries your measured wind. Without, a .wrg or .rsf is the wind."
        )
        return
    if project.wind.from_map:
        st.caption("The map is the wind. With your own measured wind, it only carries that from the mast.")
    elif resource.shape is not None:
        widgets.button("Use the map's own wind in place of mine", "map as wind", ground.with_map_as_wind)
    widgets.button(
        "Remove the resource map", "no resource", lambda old: session.with_field(old, "site.resource", None)
    )


def _mast(project: Project) -> None:
    site = project.site
    widgets.bound(
        st.text_input,
        "Mast: metres east, north",
        "mast",
        ", ".join(f"{value:.10g}" for value in np.round(site.mast_m or (), 1)),
        lambda old, text: _with_mast(
            old, typed_pair(text, "Type metres east and north, such as 1200, 800") if text.strip() else None
        ),
        placeholder="not given",
        help="Where the wind was measured. With ground heights, you can also drag the mast on the map.",
    )
    if site.crs:
        mast_in_degrees(project, "Or its latitude, longitude")


def mast_in_degrees(project: Project, label: str) -> None:
    site = project.site
    degrees = coordinates.transform(
        np.reshape(site.mast_m or (), (-1, 2)), site.crs or "", coordinates.LONGITUDE_LATITUDE
    )
    widgets.bound(
        st.text_input,
        label,
        "mast degrees",
        ", ".join(f"{value:.5f}" for value in degrees.ravel()[::-1]),
        _with_mast_at_degrees,
        placeholder="such as 55.4712, -3.2086",
        help="The mast's latitude and longitude. You can also drag it on the map.",
    )


def _with_mast(project: Project, place_m: tuple[float, float] | None) -> Project:
    return session.with_field(project, "site.mast_m", place_m)


def _with_mast_at_degrees(project: Project, text: str) -> Project:
    if not (text.strip() and project.site.crs):
        return _with_mast(project, None)
    latitude, longitude = typed_pair(
        text, "Type a latitude and a longitude in degrees, such as 55.4712, -3.2086"
    )
    check_range("The latitude", latitude, -90, 90, "degrees")
    check_range("The longitude", longitude, -180, 360, "degrees")
    place_m = coordinates.transform(
        np.array([[longitude, latitude]]), coordinates.LONGITUDE_LATITUDE, project.site.crs
    )
    return _with_mast(project, tuple(place_m[0]))
