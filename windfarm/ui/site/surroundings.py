"""What is in the way, and who builds nearby."""

from typing import Any

import streamlit as st

from windfarm.exchange import imports, placed_turbines, site_maps
from windfarm.formats.files import File
from windfarm.formats.maps.sorting import EXCLUSION
from windfarm.formats.tables.sheet import Sheet
from windfarm.project.project import Project
from windfarm.report import wording
from windfarm.site.land import KINDS, OTHER, KeepAway, Site
from windfarm.ui import columns, layouts, misplaced_files, session, widgets
from windfarm.ui.columns import Upload

_config = st.column_config
_KIND_NAMES = KINDS | {OTHER: "Other"}
_KINDS_BY_NAME = {name: kind for kind, name in _KIND_NAMES.items()}


def exclusions() -> None:
    site = session.project().site
    left, right = st.columns([1, 2], gap="medium")
    layouts.coordinates_view("exclusions file")
    with left:
        upload(
            "Add exclusions from a file",
            EXCLUSION,
            "Any map, such as an OpenStreetMap extract. Houses, roads, railways, "
            "power lines and water are told apart.",
        )
        _distances(site)
        with st.expander("If a file lands in the wrong place"):
            layouts.crs_box("exclusions crs")
    with right:
        if not site.exclusions:
            st.caption("No exclusions yet. Draw one on the map, or upload roads, houses or protected areas.")
            return
        rows = [
            {
                "name": e.name,
                "kind": _KIND_NAMES[e.kind],
                "buffer_m": e.buffer_m,
                "barrier": e.barrier,
                "keep": True,
            }
            for e in site.exclusions
        ]
        shown = {
            "name": _config.TextColumn("Name"),
            "kind": _config.SelectboxColumn("Kind", options=list(_KIND_NAMES.values()), required=True),
            "buffer_m": _config.NumberColumn("Keep away (m)", min_value=0),
            "barrier": _config.CheckboxColumn("Barrier", help="Cables and roads go round it."),
            "keep": _config.CheckboxColumn("Keep", help="Untick to delete it."),
        }

        def apply(project: Project, edited: list[dict[str, Any]]) -> Project:
            pairs = zip(site.exclusions, edited, strict=True)
            kept = tuple(
                each.replace(
                    name=row["name"] or "",
                    buffer_m=row["buffer_m"] or 0.0,
                    barrier=row["barrier"],
                    kind=_KINDS_BY_NAME[row["kind"]],
                )
                for each, row in pairs
                if row["keep"]
            )
            return project.replace(site=project.site.replace(exclusions=kept))

        widgets.table_form("exclusions", rows, shown, apply, grow=False)


def _distances(site: Site) -> None:
    """For the kinds that the site has."""
    rules = {kind: KeepAway(kind) for kind in KINDS if len(site.shapes_of(kind))} | {
        r.kind: r for r in site.keep_away
    }
    if not rules:
        return
    rows = [
        {"kind": KINDS[kind], "distance_m": rule.distance_m or None, "tips": rule.tip_heights or None}
        for kind, rule in rules.items()
    ]
    shown = {
        "kind": _config.TextColumn("Keep away from", disabled=True),
        "distance_m": _config.NumberColumn("Metres", min_value=0),
        "tips": _config.NumberColumn("Tip heights", min_value=0, help="With both, the larger counts."),
    }

    def apply(project: Project, edited: list[dict[str, Any]]) -> Project:
        changed = project.site
        for kind, old, new in zip(rules, rows, edited, strict=True):
            if new != old:
                changed = changed.keeping_away(kind, new["distance_m"], new["tips"])
        return project.replace(site=changed)

    widgets.table_form("distances", rows, shown, apply, grow=False)


def upload(label: str, role: str, help_text: str) -> None:
    key = f"{role}s file"

    def receive(files: list[File]) -> None:
        before = session.project().site

        def read(project: Project, upload: Upload, sheet: Sheet) -> imports.Imported:
            # A corrected reading takes the place of the first, and is not added to it.
            if upload.readings:
                site = project.site.replace(exclusions=before.exclusions, dwellings=before.dwellings)
                project = project.replace(site=site)
            return site_maps.with_shapes(
                project, upload.files, layouts.axes_of(upload, "exclusions crs"), sheet, role
            )

        columns.receive(
            Upload(key, files, read, lambda project: (project.site.exclusions, project.site.dwellings))
        )

    widgets.upload(label, key, receive, several=True, help=help_text, kinds=misplaced_files.SHAPES)


def neighbours() -> None:
    result = session.result()
    left, right = st.columns([1, 2], gap="medium")
    with left:
        st.caption("Other people's turbines cast wakes on yours, and earn you nothing.")
        types = session.turbines()
        name = st.selectbox(
            "Their turbine",
            list(types),
            index=None,
            placeholder="as the file says, or else like yours",
            key="neighbour type",
            persist_state="session",
        )
        layouts.crs_box("neighbours crs")

        def read(project: Project, upload: Upload, sheet: Sheet) -> imports.Imported:
            given = layouts.axes_of(upload, "neighbours crs")
            return placed_turbines.with_neighbours(project, upload.files, given, sheet, types.get(name or ""))

        widgets.upload(
            "Upload their positions",
            "neighbours file",
            lambda files: columns.receive(
                Upload("neighbours file", files, read, lambda project: project.neighbours)
            ),
            several=True,
            help="A list of turbines, or a whole country's register. "
            "Those that stand near the site are taken.",
            kinds=misplaced_files.SHAPES,
        )
    with right:
        if len(result.project.neighbours):
            st.markdown(
                "Your farm's wakes cost the neighbours "
                f"**{wording.energy(result.neighbours_loss_mwh, result.project)} "
                "a year**, before their other losses."
            )
        layouts.layout_table("neighbours")
    layouts.coordinates_view("neighbours file")
