"""What puts the figures in doubt, what can be mended with a click, and what is still the example's."""

from functools import partial

import streamlit as st

from windfarm.decisions import frontier
from windfarm.decisions.plain_grids import with_plain_grid
from windfarm.project import origins, suggestions
from windfarm.project.checklist import LABELS, OWN, Item, checklist, is_unfinished
from windfarm.project.evaluation import violations_of
from windfarm.project.project import Project
from windfarm.report import facts, wording
from windfarm.ui import session, widgets
from windfarm.ui.widgets import literal

_WHERE = {
    **dict.fromkeys((origins.SITE, origins.PLACE, origins.GROUND, origins.HOUSES), "on the Site page"),
    origins.WIND: "on the Wind page",
    origins.TURBINE: "with Find the best design",
    origins.PRICE: "on the Overview",
    origins.COSTS: "on the Economics page",
}
_OFF_THE_LAND = ("boundary", "exclusion", "setback", "slope")


def show() -> None:
    """Serious notes, each whole."""
    visitor, open_suggestions = session.current(), suggestions.open_suggestions(session.project())
    suggested = {suggestion.note for suggestion in open_suggestions}
    with st.container(key="notices"):
        widgets.messages("page")
        for suggestion in open_suggestions:
            with st.container(
                horizontal=True, vertical_alignment="center", key=f"suggestion {suggestion.name}"
            ):
                st.markdown(literal(suggestion.note), width="stretch")
                widgets.button(suggestion.action, f"accept {suggestion.name}", suggestion.accepted)
                widgets.button(suggestion.refusal, f"decline {suggestion.name}", suggestion.declined)
        if serious := [note for note in session.notes() if note.is_serious and note not in suggested]:
            st.warning(
                widgets.bullets(serious) if serious[1:] else literal(serious[0]), icon=":material/warning:"
            )
        if any(each.rule in _OFF_THE_LAND for each in violations_of(session.result())):
            widgets.button("Lay the turbines out anew", "lay out anew", with_plain_grid)
        if visitor.unsaved_because:
            st.warning(
                literal(
                    f"Autosave is not working: {visitor.unsaved_because}. "
                    "Use Project, then Save project, to keep your work."
                )
            )


def notes_menu() -> None:
    notes = session.notes()
    serious = [note for note in notes if note.is_serious]
    icon = ":material/warning:" if serious else ":material/info:"
    with st.popover(f"Notes ({len(notes)})", icon=icon, type="tertiary", disabled=not notes):
        if serious:
            st.warning(widgets.bullets(serious))
        st.markdown(widgets.bullets(note for note in notes if not note.is_serious))
        if any(note.is_serious for each in session.project().origins or () for note in each.notes):
            widgets.button("I have checked how my maps were read", "maps checked", _with_maps_checked)


def _with_maps_checked(project: Project) -> Project:
    """The readers' doubts stay on record, as minor notes."""
    return project.replace(
        origins=[
            each.replace(notes=[note.kind.minor(note) for note in each.notes])
            for each in project.origins or ()
        ]
    )


def checklist_menu() -> None:
    """Its label is the checklist itself, and it opens on what to do about it."""
    items = checklist(session.project())
    parts = {whose: ", ".join(item.part for item in items if item.whose == whose) for whose in LABELS}
    label = " ".join(
        f":{'green' if whose == OWN else 'orange'}-badge[{LABELS[whose]}: {text}]"
        for whose, text in parts.items()
        if text
    )
    menu = st.popover(label, type="tertiary", key="checklist", on_change="rerun")
    if menu.open:
        with menu:
            for item in items:
                _item(item)


def _item(item: Item) -> None:
    with st.container(horizontal=True, vertical_alignment="center", width=560):
        whose = (
            ":green[Yours]"
            if item.whose == OWN
            else f":orange[{LABELS[item.whose]}.] Change it {_WHERE[item.part]}."
        )
        st.markdown(f"**{item.part.capitalize()}:** {literal(item.words)}  \n{whose}", width="stretch")
        if item.whose not in (OWN, origins.MISSING):
            widgets.button("It is right for me", f"confirm {item.part}", partial(_confirmed, part=item.part))


def _confirmed(project: Project, part: str) -> Project:
    return project.with_origins(
        without=[part, *[origins.PLACE, origins.GROUND, origins.HOUSES] * (part == origins.SITE)]
    )


def checks_menu() -> None:
    result = session.result()
    if not result.count or is_unfinished(result.project):
        return
    passes = all(check.passed is not False for check in result.checks)
    label = f":{'green' if passes else 'orange'}-badge[{wording.checks_summary(result).partition(':')[0]}]"
    menu = st.popover(label, type="tertiary", key="checks", on_change="rerun")
    if menu.open:
        with menu, st.container(width=640):
            widgets.table(facts.check_rows(result))
            words = frontier.limit_cost_words(result.project)
            st.caption(literal(f"{words} These checks are a screening, and no certificate."))
