"""A boundary and exclusions from GIS files, with the user's say on what each shape is."""

from dataclasses import replace
from typing import Any

import streamlit as st

from windfarm.exchange import imports, site_maps
from windfarm.exchange.blank_project import without_example_site
from windfarm.formats.maps.boundaries import parse_survey
from windfarm.formats.maps.sorting import ROLES
from windfarm.formats.maps.survey import Survey
from windfarm.formats.tables.sheet import Sheet
from windfarm.project.origins import NAME
from windfarm.project.project import Project
from windfarm.ui import columns, layouts, misplaced_files, session, widgets
from windfarm.ui.columns import Upload

_KEY = "boundary file"


def upload() -> None:
    widgets.upload(
        "Upload a boundary",
        _KEY,
        lambda files: columns.receive(
            Upload(_KEY, files, _read, lambda project: (project.site.boundary, project.site.crs))
        ),
        several=True,
        help="GeoJSON, KML, GeoPackage, GML, DXF, GPX, windIO, a shapefile with all its files, or a CSV. "
        "It replaces the site with its layout, exclusions and neighbours. Undo brings them back.",
        kinds=misplaced_files.SHAPES,
    )


def shapes() -> None:
    _parcels()
    survey: Survey | None = session.current().drafts.get("survey")
    # After an undo or another boundary, the table would describe a site that is gone.
    if survey and session.current().drafts["surveyed"] == session.project().site.boundary:
        with st.expander("What is each shape?", expanded=not session.project().site.parcels):
            _roles(survey)
    layouts.coordinates_view(_KEY)


def _read(project: Project, upload: Upload, sheet: Sheet) -> imports.Imported:
    drafts = session.current().drafts
    drafts |= {"survey": None, "surveyed": project.site.boundary}
    survey = drafts["survey"] = parse_survey(
        upload.files, layouts.axes_of(upload, "boundary crs"), None, sheet
    )
    changed, notes = site_maps.with_boundary(without_example_site(project), survey, upload.files)
    drafts["surveyed"] = changed.site.boundary
    if changed.origin(NAME):
        changed = changed.replace(name=upload.files[0].stem[:80])
    return imports.Imported(changed, notes)


def _roles(survey: Survey) -> None:
    rows = [
        {"name": a.name, "size": a.geometry.area / 1e6, "role": a.role, "buffer_m": a.buffer_m}
        for a in survey.areas
    ]
    config = st.column_config
    shown = {
        "name": config.TextColumn("Shape", disabled=True),
        "size": config.NumberColumn("Area (km²)", disabled=True, format="%.3f"),
        "role": config.SelectboxColumn("Use as", options=ROLES, required=True),
        "buffer_m": config.NumberColumn("Keep away (m)", min_value=0, help="For exclusions."),
    }

    def apply(project: Project, edited: list[dict[str, Any]]) -> Project:
        areas = tuple(
            replace(area, role=row["role"], buffer_m=row["buffer_m"] or 0.0)
            for area, row in zip(survey.areas, edited, strict=True)
        )
        chosen = replace(survey, areas=areas)
        changed = site_maps.with_survey(project, chosen)
        site, old = changed.site, project.site
        session.current().drafts |= {"survey": chosen, "surveyed": site.boundary}
        if site.crs != old.crs or not site.boundary.geometry.intersects(old.boundary.geometry):
            return changed
        # It is the same place, so its turbines stay, and so does what was added since the import.
        shapes, places = (
            {each.shape for each in survey.exclusions},
            {(d.x_m, d.y_m) for d in survey.dwellings},
        )
        exclusions = site.exclusions + tuple(each for each in old.exclusions if each.shape not in shapes)
        dwellings = site.dwellings + tuple(d for d in old.dwellings if (d.x_m, d.y_m) not in places)
        return project.replace(
            site=old.replace(
                boundary=site.boundary, parcels=site.parcels, exclusions=exclusions, dwellings=dwellings
            )
        )

    widgets.table_form("roles", rows, shown, apply, grow=False)


def _parcels() -> None:
    parcels = session.project().site.parcels
    if not parcels:
        return
    rows = [{"name": p.name, "size": p.shape.geometry.area / 1e4, "used": p.is_used} for p in parcels]
    shown = {
        "name": st.column_config.TextColumn("Parcel", disabled=True),
        "size": st.column_config.NumberColumn("Hectares", disabled=True, format="%.1f"),
        "used": st.column_config.CheckboxColumn("In the site", help="Untick it if its owner says no."),
    }

    def apply(project: Project, edited: list[dict[str, Any]]) -> Project:
        return project.replace(
            site=project.site.without_parcels(row["name"] for row in edited if not row["used"])
        )

    widgets.table_form("parcels", rows, shown, apply, grow=False)
