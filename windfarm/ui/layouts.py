"""Showing, editing, importing and downloading layouts, on whichever page."""

from typing import Any

import numpy as np
import streamlit as st

from windfarm.exchange import edits, exports, imports, placed_turbines
from windfarm.exchange.windio_plants import windio_plant
from windfarm.formats.maps.points import Axes
from windfarm.formats.tables.sheet import Sheet
from windfarm.plots import maps
from windfarm.project.evaluation import Evaluation
from windfarm.project.project import Project
from windfarm.report import wording
from windfarm.turbines.catalogue import catalogue
from windfarm.ui import columns, misplaced_files, session, widgets
from windfarm.ui.columns import Upload

_MAPS_IN_A_ROW = 3
WHAT_A_CODE_IS = (
    "An EPSG code is the catalogue number of a map's grid. Whoever made the file can tell you it."
)


def side_by_side(
    farms: dict[str, Evaluation], key: str, cables: bool = False, adopt: bool = False, money: bool = True
) -> None:
    """Maps on one scale. With `adopt`, each has a button that makes it the project's layout."""
    scale, named = maps.common_scale(list(farms.values())), list(farms.items())
    across = 2 if len(named) == 4 else min(max(len(named), 2), _MAPS_IN_A_ROW)
    for first in range(0, len(named), across):
        with st.container(key=f"stack {key} {first}" if across > 2 else None):
            for column, (name, result) in zip(
                st.columns(across), named[first : first + across], strict=False
            ):
                with column:
                    shown = wording.main_figures(result)
                    st.markdown(f"**{widgets.literal(name)}**")
                    parts = [f"{result.count} turbines", f"wake loss {shown['Wake loss']}"]
                    parts += (
                        [shown["Net energy"], f"NPV {shown['NPV']}"]
                        if money
                        else [f"{result.mean_power_kw:,.1f} kW"]
                    )
                    st.caption(widgets.literal(" · ".join(parts)))
                    widgets.chart(
                        maps.farm_map(
                            result, cables=cables, height=380 if across == 2 else 320, **scale
                        ).update_layout(showlegend=False),
                        f"{key} {name}",
                    )
                    if adopt:
                        use_button("Use this layout", f"use {key} {name}", result)


def use_button(label: str, key: str, result: Evaluation, **options: Any) -> None:
    def use(project: Project) -> Project:
        return (
            project.replace(
                turbines=result.project.turbines, neighbours=result.project.neighbours, layout=result.layout
            )
            if result.project.turbines != project.turbines
            else project.replace(layout=result.layout)
        )

    widgets.button(label, key, use, disabled=result.layout == session.project().layout, **options)


def downloads(result: Evaluation) -> None:
    empty, placed = not result.count, bool(result.project.site.crs)
    widgets.download(
        "Download layout CSV", lambda: exports.layout_csv(result), "-layout.csv", "text/csv", disabled=empty
    )
    with st.popover("Other formats", disabled=empty):
        widgets.download(
            "GeoJSON",
            lambda: exports.layout_geojson(result),
            ".geojson",
            "application/geo+json",
            disabled=not placed,
        )
        widgets.download(
            "KML, for Google Earth",
            lambda: exports.layout_kml(result),
            ".kml",
            "application/vnd.google-earth.kml+xml",
            disabled=not placed,
        )
        widgets.download(
            "windIO plant file", lambda: windio_plant(result), "-windio.yaml", "application/yaml"
        )
        widgets.download(
            "Cables and roads CSV", lambda: exports.network_csv(result), "-network.csv", "text/csv"
        )
        if not placed:
            st.caption(
                "GeoJSON and KML need a site with a place on the Earth: import a boundary on the Site page."
            )


def layout_table(field: str) -> None:
    """The project's `layout` or `neighbours`, from the keyboard."""
    project = session.project()
    layout, labels = getattr(project, field), edits.type_labels(project)
    heights_m = [None if np.isnan(height_m) else float(height_m) for height_m in layout.hub_heights_m]
    rows = [
        {
            "turbine": i + 1,
            "x_m": float(layout.x_m[i]),
            "y_m": float(layout.y_m[i]),
            "type": labels[layout.types[i]],
            "hub_height_m": heights_m[i],
            "locked": bool(layout.locked[i]),
        }
        for i in range(len(layout))
    ]
    config = st.column_config
    shown = {
        "turbine": config.NumberColumn("No.", disabled=True, format="%d", width=45),
        "x_m": config.NumberColumn("East (m)", format="%.1f"),
        "y_m": config.NumberColumn("North (m)", format="%.1f"),
        "type": config.SelectboxColumn(
            "Type", options=list(dict.fromkeys([*labels, *(turbine.name for turbine in catalogue())]))
        ),
        "hub_height_m": config.NumberColumn("Hub (m)", help="Leave it empty for the type's own hub height."),
        "locked": config.CheckboxColumn("Locked", help="A search leaves a locked turbine where it is.")
        if field == "layout"
        else None,
    }

    def apply(old: Project, edited: list[dict[str, Any]]) -> Project:
        typed, new = edits.layout_from_rows(old, edited)
        return typed.replace(**{field: new})

    widgets.table_form(f"{field} table", rows, shown, apply)


def crs_box(key: str) -> str | None:
    typed = st.text_input(
        "Coordinate system, if the file does not say",
        key=key,
        placeholder="such as EPSG:32632",
        persist_state="session",
        help=f"Only for a file in metres that does not say where on the Earth they are. {WHAT_A_CODE_IS}",
    )
    return (typed or "").strip() or None


def layout_upload() -> None:
    crs_box("layout crs")

    def read(project: Project, upload: Upload, sheet: Sheet) -> imports.Imported:
        return placed_turbines.with_layout(project, upload.files, axes_of(upload, "layout crs"), sheet)

    widgets.upload(
        "Upload a layout",
        "layout file",
        lambda files: columns.receive(Upload("layout file", files, read, lambda project: project.layout)),
        several=True,
        help=(
            "CSV, Excel, GeoJSON, KML, GeoPackage, windIO or a shapefile, in metres or degrees. "
            "A search then continues from it."
        ),
        kinds=misplaced_files.SHAPES,
    )


def axes_of(upload: Upload, crs_key: str) -> Axes:
    return Axes(
        (st.session_state.get(crs_key) or "").strip() or None, bool(upload.said.settings.get("swapped"))
    )


def coordinates_view(key: str) -> None:
    if upload := columns.current(key):
        columns.switch(upload, "Swap latitude and longitude", "swapped")
        columns.view(upload)
