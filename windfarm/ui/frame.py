"""What surrounds every page: navigation, the project's menu, the headline figures and the next step."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.threads import single_threaded_blas
from windfarm.exchange.examples import EXAMPLES, example
from windfarm.exchange.project_file import SUFFIX, parse_project, project_bytes
from windfarm.project import origins
from windfarm.project.checklist import OWN, is_unfinished, whose
from windfarm.project.design_options import has_shortlist
from windfarm.project.project import Project
from windfarm.report import wording
from windfarm.ui import (
    addresses,
    compiling,
    notices,
    page_parts,
    progress,
    repricing,
    session,
    sharing,
    widgets,
)
from windfarm.ui.overview import intake
from windfarm.ui.page_queue import PAGE_QUEUE
from windfarm.ui.widgets import literal

_navigation_is_set = threading.Event()
single_threaded_blas()


def navigation() -> Any:
    """The pages have no icons: Streamlit would fetch those from the internet."""
    _navigation_is_set.set()
    return st.navigation(
        [st.Page(addresses.script(title), title=title) for title in addresses.PAGES], position="top"
    )


def show(title: str, render: Callable[[], None]) -> None:
    with PAGE_QUEUE.take():
        _show(title, render)


def _show(title: str, render: Callable[[], None]) -> None:
    if not _navigation_is_set.is_set():  # a fresh server runs a deep link without app.py
        navigation()
        st.rerun()
    st.set_page_config(f"{title} · windfarm", str(Path(__file__).with_name("icon.svg")), "wide")
    st.html(Path(__file__).with_name("frame.css"))
    with st.container(key="top"):
        if "session" not in st.session_state:
            compiling.start()
            with st.spinner(
                "Starting. The first start on a machine compiles the engine, which takes a few seconds."
            ):
                session.result()
        visitor = session.current()
        page_parts.begin_page()
        repricing.begin_page()
        visitor.page_is_new = visitor.drawn_page != title
        session.synchronise()
        if visitor.shut_out:
            sharing.shut_out()
            return
        progress.collect()
        _toolbar(title)
        _headline(title)
        sharing.readers_banner()
        sharing.watch()
    with st.container(key="jobs"):
        progress.watch()
    if title != "Overview":  # which puts its pictures first
        notices.show()
    try:
        render()
    except InputError as error:
        st.error(literal(error))
    visitor.drawn_page, visitor.page_is_new = title, False
    compiling.load_search()


def _next_step(project: Project) -> tuple[str, str]:
    """The page for the first thing that is missing, and what to do there."""
    if whose(project, origins.SITE) != OWN:
        return addresses.OVERVIEW, "bring in your site"
    if whose(project, origins.WIND) != OWN:
        return addresses.WIND, "give your wind"
    if not has_shortlist(project):
        return addresses.OPTIMIZATION, "choose the design"
    if generic := [part for part in (origins.PRICE, origins.COSTS) if whose(project, part) != OWN]:
        return addresses.ECONOMICS, f"give your {generic[0]}"
    return "", ""


def _toolbar(title: str) -> None:
    visitor = session.current()
    with st.container(
        horizontal=True, vertical_alignment="center", horizontal_alignment="right", key="toolbar"
    ):
        page, label = _next_step(visitor.project)
        # The Overview has its own button for the design.
        if (
            page
            and not visitor.link
            and page != title
            and (title, page) != (addresses.OVERVIEW, addresses.OPTIMIZATION)
        ):
            addresses.link(page, f"Next: {label}")
        notices.notes_menu()
        st.button("Undo", on_click=session.undo, disabled=not visitor.can_undo, icon=":material/undo:")
        sharing.menu()
        # A closed popover's widgets miss the values that we set, and would send back their blank defaults.
        menu = st.popover("Project", icon=":material/folder_open:", key="project menu", on_change="rerun")
        if menu.open:
            with menu:
                _project_menu()


def _headline(title: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="headline"):
        with st.container(key="title", gap=None):
            st.title(f"{title} :gray[· {literal(session.project().name[:60])}]", anchor=False)
            with st.container(horizontal=True, gap="xsmall"):
                notices.checks_menu()
                notices.checklist_menu()
        with st.container(width="content"):
            _figures()


@repricing.follows
def _figures() -> None:
    with st.container(horizontal=True, width="content", key="key-figures"):
        for label, text in wording.headline(session.result()).items():
            shown = "–" if is_unfinished(session.project()) else literal(text)
            st.metric(label, shown, help=wording.GLOSSARY[label], width="content")


def _project_menu() -> None:
    project = session.project()
    widgets.text("Name", "name", 80)
    widgets.download(
        "Save project", lambda: project_bytes(project), SUFFIX, "application/zip", type="primary"
    )
    if st.button("New project", icon=":material/add:", help="Your present work is kept as a scenario."):
        intake.start()
        addresses.go_to(addresses.OVERVIEW)
    widgets.upload(
        "Open a saved project",
        "open",
        lambda files: session.change(lambda _: session.open_project(parse_project(files[0])), "open"),
    )
    widgets.bound(
        st.selectbox,
        "Open an example",
        "example",
        None,
        lambda old, name: session.open_project(example(name)) if name else old,
        options=list(EXAMPLES),
        format_func=lambda name: example(name).name,
        index=None,
    )
    if not session.current().link:
        st.caption(
            "Your work is saved on the server as you go, "
            f"for {input_limits.AUTOSAVE_DAYS} days after its last use. "
            "Bookmark this address to come back. Anyone who has it can change the project, "
            "so use Share instead."
        )
