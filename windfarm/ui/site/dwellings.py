"""What those who live nearby hear and see."""

from typing import Any

import streamlit as st

from windfarm.core.errors import InputError
from windfarm.core.memo import memo
from windfarm.plots import noise_and_flicker
from windfarm.project.losses import FLICKER_STOPS
from windfarm.project.project import Project, without_money
from windfarm.report import facts
from windfarm.rules.flicker import REACH_DIAMETERS
from windfarm.site.land import DWELLING, FLICKER_REMEDIES, NOISE_METHODS, Dwelling
from windfarm.ui import layouts, session, widgets
from windfarm.ui.site import surroundings

_config = st.column_config
_flicker_map = memo(8)(noise_and_flicker.flicker_map)


def noise() -> None:
    project = session.project()
    st.caption(
        "A screening estimate, with every turbine upwind and at full sound. "
        "The default search keeps these limits. A permit needs a proper study."
    )
    with st.container(key="stack noise"):
        left, right = st.columns([1, 1.2], gap="medium")
        with left:
            surroundings.upload(
                "Add houses from a file", DWELLING, "A list of places, or their outlines on a map."
            )
            with st.container(horizontal=True):
                widgets.number(
                    f"Sound power (dB(A)){', a guess' * project.turbine.sound_is_guessed}",
                    "turbine.sound_power_dba",
                    0.5,
                    help="Our guess goes by the turbine's size. Take yours from the data sheet.",
                )
                widgets.choice("Method", "site.noise_method", NOISE_METHODS)
            levels_dba = [dwelling.noise_dba for dwelling in session.result().dwellings]
            rows = [
                {
                    "name": d.name,
                    "x_m": d.x_m,
                    "y_m": d.y_m,
                    "limit": d.limit_dba,
                    "level": level,
                    "buffer_m": d.buffer_m,
                }
                for d, level in zip(project.site.dwellings, levels_dba, strict=True)
            ]
            shown = {
                "name": _config.TextColumn("Dwelling"),
                "x_m": _config.NumberColumn("East (m)"),
                "y_m": _config.NumberColumn("North (m)"),
                "limit": _config.NumberColumn("Limit (dB(A))"),
                "level": _config.NumberColumn("Level (dB(A))", disabled=True, format="%.1f"),
                "buffer_m": _config.NumberColumn("Keep away (m)", min_value=0)
                if any(row["buffer_m"] for row in rows)
                else None,
            }
            widgets.table_form("dwellings", rows, shown, _with_dwellings)
        with right:
            if len(project.layout) or len(project.neighbours):
                widgets.chart(noise_and_flicker.noise_map(project, 460), "noise map")
    layouts.coordinates_view(f"{DWELLING}s file")


def _with_dwellings(project: Project, rows: list[dict[str, Any]]) -> Project:
    if any(row["x_m"] is None or row["y_m"] is None for row in rows):
        raise InputError("Every dwelling needs both coordinates.")
    dwellings = (
        Dwelling(
            row["name"] or f"Dwelling {n}",
            row["x_m"],
            row["y_m"],
            45.0 if row["limit"] is None else row["limit"],
            row["buffer_m"],
        )
        for n, row in enumerate(rows, 1)
    )
    return project.replace(site=project.site.replace(dwellings=tuple(dwellings)))


def flicker() -> None:
    project, result = session.project(), session.result()
    st.caption(
        "The worst case: the sun always shines, and every rotor always turns and faces it. "
        "Real flicker is far less."
    )
    if not project.site.crs:
        st.info(
            "The sun's path needs a place on the Earth. Import a boundary, "
            "or name the coordinate system under Expert settings."
        )
        return
    with st.container(key="stack flicker"):
        left, right = st.columns([1, 1.2], gap="medium")
        with left:
            _flicker_limit(project)
            for loss in (loss for loss in result.losses if loss.name == FLICKER_STOPS):
                st.caption(f"The stops cost {100 * loss.fraction:.3f} % of the energy, which is counted.")
            widgets.table(facts.dwelling_rows(result))
            if not result.dwellings:
                st.caption("No dwellings yet. Add them on the map, or under Houses and noise.")
        with right:
            if result.count:
                widgets.chart(_flicker_map(without_money(project), 460), "flicker map")
    shaded = {index: each for index, each in enumerate(result.dwellings) if each.flicker_hours}
    if shaded:
        worst_first = sorted(shaded, key=lambda index: -(shaded[index].flicker_hours or 0))
        index = st.selectbox(
            "When shadows can fall on", worst_first, format_func=lambda index: shaded[index].name, width=320
        )
        widgets.chart(noise_and_flicker.flicker_calendar(project, index), "flicker calendar")


def _flicker_limit(project: Project) -> None:
    widgets.choice("Where a dwelling would get more", "site.flicker.remedy", FLICKER_REMEDIES)
    with st.container(horizontal=True):
        widgets.number(
            "Hours a year", "site.flicker.hours_a_year", 1.0, help="Germany's guideline allows 30."
        )
        widgets.number(
            "Minutes a day", "site.flicker.minutes_a_day", 1.0, help="Germany's guideline allows 30."
        )
        widgets.number(
            "Reach (m)",
            "site.flicker.reach_m",
            100.0,
            blank=f"{REACH_DIAMETERS * project.turbine.diameter_m:,.0f}, by default",
            help="Farther away, a blade covers too little of the sun to be noticed.",
        )
