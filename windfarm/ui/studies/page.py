"""The five papers, rerun."""

from functools import partial
from typing import Any

import streamlit as st

from windfarm.core.errors import InputError
from windfarm.plots import searches
from windfarm.project.project import Project
from windfarm.studies import STUDIES, run_study
from windfarm.studies.findings import Curves, Exhibit, Heatmap, Layouts, Study, shown
from windfarm.ui import addresses, layouts, progress, session, widgets
from windfarm.ui.studies import experiments
from windfarm.ui.widgets import literal

_TOPICS = {
    "brusca": "One wind, or all",
    "rajper": "The cheapest power",
    "javadi": "Random or bred layouts",
    "attias": "NPV against IRR",
    "ulku": "Power against wakes",
}


def render() -> None:
    st.markdown(
        "The methods here come from five papers. "
        "Each study reruns one paper's experiment now, and sets its figures beside ours. "
        "The last two tabs try their ideas on your own project."
    )
    papers = {_TOPICS[name]: partial(_study, name) for name in STUDIES}
    own = {"Compare methods": experiments.methods, "Dominant wind": experiments.dominant}
    widgets.tabs("studies tab", papers | own)


def _study(name: str) -> None:
    paper, kind = STUDIES[name][0], f"study {name}"
    st.subheader(paper.question, anchor=False)
    st.caption(literal(f"{paper.authors}: {paper.title}"))
    for column, (label, text) in zip(
        st.columns(2),
        {"The setting": paper.setting, "The published result": paper.result}.items(),
        strict=True,
    ):
        column.container(border=True, height="stretch").markdown(f"**{label}**  \n{literal(text)}")
    own_wind = name == "brusca" and st.toggle(
        "Use my project's wind instead of a synthetic year", key="study wind", persist_state="session"
    )

    def work(project: Project, **control: Any) -> Study:
        study = run_study(name, **control, **({"wind": project.wind} if own_wind else {}))
        if control["stop"].is_set():
            raise InputError("The study was stopped, so it has no figures.")
        return study

    progress.start_button(
        kind,
        "Run the study",
        f"Running {name.capitalize()}'s study",
        work,
        type="primary",
        icon=":material/play_arrow:",
    )
    study: Study | None = progress.outcome(kind)
    if study is None:
        return
    st.success(literal(study.finding))
    if st.button(
        "Open this case as a project",
        icon=":material/folder_open:",
        help="Undo brings your own project back.",
    ):
        session.change(lambda _: session.open_project(study.project))
        addresses.go_to("Optimization")
    _exhibits(study.exhibits, kind)
    st.markdown("**Published against measured**")
    widgets.table(
        [
            {
                "Figure": row.quantity,
                "Published": shown(row.published),
                "Measured": shown(row.measured),
                "Why": row.reason,
            }
            for row in study.rows
        ]
    )
    st.caption(widgets.bullets(study.assumptions))


def _exhibits(exhibits: list[Exhibit], key: str) -> None:
    if heatmaps := [each for each in exhibits if isinstance(each, Heatmap)]:
        with st.container(key="stack heatmaps"):
            for column, heatmap in zip(st.columns(len(heatmaps)), heatmaps, strict=True):
                with column:
                    widgets.chart(searches.heatmap(heatmap), f"{key} {heatmap.title}", heatmap.title)
    for each in exhibits:
        if isinstance(each, Curves):
            widgets.chart(searches.curves(each), f"{key} {each.title}", each.title)
        elif not isinstance(each, Heatmap):
            st.markdown(f"**{literal(each.title)}**")
            layouts.side_by_side(each.farms, f"{key} {each.title}", money=False) if isinstance(
                each, Layouts
            ) else widgets.table(each.rows)
