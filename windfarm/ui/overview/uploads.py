"""The one uploader, and the list of what each file was taken for."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePosixPath

import streamlit as st

from windfarm.core.values import digest
from windfarm.decisions.plain_grids import with_plain_grid
from windfarm.exchange.intake import Intake
from windfarm.formats import bundles as uses
from windfarm.formats.bundles import USES, Bundle, bundles_of
from windfarm.formats.files import File
from windfarm.formats.maps.points import Axes
from windfarm.project import origins
from windfarm.project.project import Project
from windfarm.ui import layouts, session, widgets
from windfarm.ui.widgets import literal

KEY, _CRS, _ROTOR = "dropped files", "dropped crs", "dropped rotor"
_MOST_LISTED = 40


@dataclass
class Drop:
    """All files so far, which are read again from the project `before` them whenever one is added or changed.

    `made` is a fingerprint of what they gave. Once that has been edited elsewhere, the edits must stay.
    """

    before: Project
    bundles: list[Bundle] = field(default_factory=list)
    outcomes: list[tuple[Bundle, str]] = field(default_factory=list)
    made: str = ""


def _fingerprint(project: Project) -> str:
    site = project.site
    shapes = (
        site.boundary,
        site.crs,
        site.exclusions,
        site.dwellings,
        site.terrain,
        site.resource,
        site.land_cover,
    )
    return digest(*shapes, project.wind.source, project.wind.reference, project.neighbours, project.shortlist)


def _current(project: Project) -> Drop:
    drop: Drop | None = session.current().drafts.get(KEY)
    if drop and drop.made == _fingerprint(project):
        return drop
    waiting = [bundle for bundle, _ in drop.outcomes if bundle.trouble] if drop else []
    return Drop(project, waiting, [(bundle, bundle.trouble) for bundle in waiting])


def _without_files(project: Project, drop: Drop) -> Project:
    """The money and the rules stay as they are now."""
    before, used = drop.before, {bundle.use for bundle, _ in drop.outcomes if not bundle.trouble}
    if not used:
        return project
    rules = {
        name: getattr(project.site, name)
        for name in ("keep_away", "max_tip_height_m", "setback_m", "spacing_diameters")
    }
    if project.site.roughness_is_known and not project.site.land_cover:
        rules["roughness_m"] = project.site.roughness_m
    changed = project.replace(
        site=before.site.replace(**rules, mast_m=project.site.mast_m),
        wind=before.wind.replace(height_m=project.wind.height_m) if uses.WIND not in used else before.wind,
        **{name: getattr(before, name) for name in ("turbines", "layout", "neighbours", "frontier")},
    )
    kept = [origins.NAME, origins.COSTS, origins.PRICE]
    if uses.PRICES in used:
        changed = changed.replace(market=project.market.replace(prices=before.market.prices))
    records = [each for each in before.origins or () if each.part not in kept]
    return changed.replace(origins=[*records, *(each for each in project.origins or () if each.part in kept)])


def read_again(project: Project, bundles: list[Bundle] | None = None) -> Project:
    drop, state = _current(project), st.session_state
    bundles = drop.bundles if bundles is None else bundles
    if not bundles:
        return project
    axes = Axes((state.get(_CRS) or "").strip() or None)
    intake = Intake(_without_files(project, drop), axes, state.get(_ROTOR)).take(bundles)
    changed = intake.project
    if changed.wind.source == project.wind.source:  # what was said of it since still holds
        changed = changed.replace(
            wind=project.wind.replace(
                reference=changed.wind.reference, reference_name=changed.wind.reference_name
            )
        )
    outline = next(
        (each for each, _ in intake.outcomes if each.use == uses.BOUNDARY and not each.trouble), None
    )
    if outline and changed.origin(origins.NAME):
        changed = changed.replace(name=PurePosixPath(outline.name).stem[:80])
    if not len(changed.layout) or changed.source_of(origins.LAYOUT) == origins.MISSING:
        changed = with_plain_grid(changed)
    session.check(changed)
    session.current().drafts[KEY] = Drop(drop.before, bundles, intake.outcomes, _fingerprint(changed))
    return changed


def _added(files: list[File], project: Project) -> Project:
    new = bundles_of(files)
    names = {each.name for each in new}
    return read_again(
        project, [*(each for each in _current(project).bundles if each.name not in names), *new]
    )


def _with_use(files: tuple[File, ...], project: Project, use: str) -> Project:
    bundles = [
        replace(each, use=use, is_chosen=True, trouble="") if each.files == files else each
        for each in _current(project).bundles
    ]
    return read_again(project, bundles)


def render() -> None:
    widgets.upload(
        "Drop your files",
        KEY,
        lambda files: session.change(partial(_added, files), KEY),
        several=True,
        help="Boundary, wind, long-term reference, ground heights, land cover, houses, maps, neighbours, "
        "turbine, "
        "layout and prices.",
    )
    outcomes = _current(session.project()).outcomes
    if not outcomes:
        st.caption("All at once and in any order, loose or zipped. A boundary and measured wind matter most.")
        return
    with st.container(key="dropped", gap="xxsmall"):
        for bundle, said in outcomes[:_MOST_LISTED]:
            _row(bundle, said)
    if more := outcomes[_MOST_LISTED:]:
        st.caption(
            f"And {len(more)} more, of which {sum(bool(each.trouble) for each, _ in more)} could not be used."
        )
    with st.expander("If a file is misread", expanded=any(each.trouble for each, _ in outcomes)):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            layouts.crs_box(_CRS)
            st.number_input(
                "Rotor diameter, if a curve lacks it (m)",
                1.0,
                500.0,
                None,
                key=_ROTOR,
                persist_state="session",
            )
            widgets.button("Read the files again", "read again", read_again)
        st.caption("To correct a column or a unit, upload that file on its own page.")


def _row(bundle: Bundle, said: str) -> None:
    name, use = st.columns([1.5, 1], vertical_alignment="center")
    text = literal(said.removeprefix(f"{bundle.files[0].name}: ")[:400])
    name.markdown(
        f"**{literal(bundle.name[:60])}** "
        + (f":red[{text}]" if bundle.trouble else f":gray[{text}]" if text else "")
    )
    with use:
        widgets.bound(
            st.selectbox,
            f"Use of {literal(bundle.name[:60])}",
            f"use of {digest(bundle.files[0].name, len(bundle.files[0].data))}",
            bundle.use,
            partial(_with_use, bundle.files),
            options=list(USES),
            format_func=USES.get,
            label_visibility="collapsed",
        )
