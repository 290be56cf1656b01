"""Widgets that show a field of the project and write straight back to it."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from windfarm.core.values import digest
from windfarm.exchange.imports import Imported
from windfarm.formats.files import File
from windfarm.plots.style import CONFIG, Plan
from windfarm.project.project import Project
from windfarm.ui import misplaced_files, page_parts, session
from windfarm.ui.page_queue import PAGE_QUEUE

SLIDER = " slider"  # the end of a slider's key
Apply = Callable[[Project, Any], Project | Imported]


def literal(text: object) -> str:
    """Streamlit reads Markdown, links, emoji codes and maths in most text.

    This keeps a user's text as typed.
    """
    unlinked = re.sub(
        r"(:(?=//|[a-z_+-][\w+-]*[:\[/])|(?<=www)(?=\.)|(?<=\w)(?=@)|[-<>](?=[-=>] ))",
        "\\1\u2060",
        " ".join(str(text).split()),
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", unlinked)


def messages(key: str) -> None:
    """What the last change had to say, under the widget that made it."""
    for kind, text in session.current().messages.get(key, ()):
        getattr(st, kind)(literal(text))


def is_partial_run() -> bool:
    """A fragment's run brings the browser's values of all widgets, which may be older than the project's."""
    context = get_script_run_ctx()
    return bool(context and context.fragment_ids_this_run)


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    apply: Apply,
    then: Callable[[], None] | None = None,
    **options: Any,
) -> None:
    """`then` is called after a change, still within the widget's callback."""
    visitor = session.current()

    def changed() -> None:
        given = st.session_state[key]
        if not is_partial_run():
            session.change(lambda project: apply(project, given), key)
        visitor.taken_up[key] = given

    def on_change() -> None:
        if not then or is_partial_run():
            changed()
            return
        with PAGE_QUEUE.take():
            changed()
            then()

    is_shown = not visitor.page_is_new and key in st.session_state
    if is_shown and st.session_state[key] != value:
        # A visitor's next click stops this one's run, even before its callback. That must not undo it.
        if st.session_state[key] != visitor.taken_up.get(key, st.session_state[key]):
            changed()
            st.rerun()
        is_shown = False
    # Two pages may share a key. The browser is told the value only when it is set, and would else show 0.
    if not is_shown:
        st.session_state[key] = value
    visitor.taken_up[key] = value
    visitor.taken_up[key] = widget(label, key=key, on_change=on_change, **options)
    messages(key)


def _field(path: str) -> Any:
    return attrgetter(path)(session.project())


def _setter(path: str, convert: Callable[[Any], Any] = lambda value: value) -> Apply:
    return lambda project, value: session.with_field(project, path, convert(value))


def number(
    label: str, path: str, step: float, scale: float = 1.0, blank: str = "", help: str | None = None
) -> None:
    """The field times `scale`. With `blank`, the box may be left empty, and says what that means."""
    value, whole = _field(path), isinstance(step, int)

    def convert(typed: float | None) -> float | None:
        return (None if blank else value) if typed is None else typed if whole else round(typed / scale, 12)

    shown = None if value is None else int(value) if whole else float(round(value * scale, 9))
    options: dict[str, Any] = {"placeholder": blank} if blank else {}
    widget = (lambda label, **more: st.number_input(label, value=None, **more)) if blank else st.number_input
    bound(
        widget,
        label,
        path,
        shown,
        _setter(path, convert),
        step=step,
        format="%d" if whole else "%.10g",
        help=help,
        **options,
    )


def slider(
    label: str,
    path: str,
    low: float,
    high: float,
    step: float,
    scale: float = 1.0,
    help: str | None = None,
    then: Callable[[], None] | None = None,
) -> None:
    """Its range grows to hold the field's value. Under "Type exact numbers" it is a box instead."""
    if st.session_state.get("exact numbers"):
        number(label, path, step, scale, help=help)
        return
    kind = type(step)
    shown = kind(round(_field(path) * scale, 9))
    ranges = session.current().drafts.setdefault("slider ranges", {})
    widened = high * 2 ** math.ceil(math.log2(shown / high) + 0.3) if shown > high else high
    # The range stays put while its own slider moves, and is chosen afresh for a value from elsewhere.
    if st.session_state.get(path + SLIDER) != shown or path not in ranges:
        ranges[path] = kind(min(low, shown)), kind(widened)
    convert = _setter(path, lambda value: value if kind is int else round(value / scale, 12))
    bound(
        st.slider,
        label,
        path + SLIDER,
        shown,
        convert,
        then,
        min_value=ranges[path][0],
        max_value=ranges[path][1],
        step=step,
        format="%d" if kind is int else "%.6g",
        help=help,
    )


def choice(label: str, path: str, options: Mapping[Any, str], help: str | None = None) -> None:
    bound(
        st.selectbox,
        label,
        path,
        _field(path),
        _setter(path),
        options=list(options),
        format_func=options.get,
        help=help,
    )


def toggle(label: str, path: str, help: str | None = None) -> None:
    bound(st.toggle, label, path, _field(path), _setter(path), help=help)


def text(label: str, path: str, max_chars: int, help: str | None = None) -> None:
    bound(
        st.text_input,
        label,
        path,
        _field(path),
        _setter(path),
        max_chars=max(max_chars, len(_field(path))),
        help=help,
    )


def button(label: str, key: str, make: session.Change, **options: Any) -> None:
    st.button(label, key=key, on_click=lambda: session.change(make, key), **options)
    messages(key)


def upload(
    label: str,
    key: str,
    receive: Callable[[list[File]], object],
    several: bool = False,
    help: str | None = None,
    kinds: tuple[str, ...] = (),
) -> None:
    """Hands the files over once and empties itself, so that what is shown is always the project.

    A file that is plainly of none of these `kinds` goes where it belongs.
    """
    drafts = session.current().drafts
    widget_key = f"{key} {drafts.get(f'{key} uploads', 0)}"

    def received() -> None:
        uploaded = st.session_state[widget_key]
        if uploaded:
            drafts[f"{key} uploads"] = drafts.get(f"{key} uploads", 0) + 1
            files = [File(each.name, each.getvalue()) for each in (uploaded if several else [uploaded])]
            misplaced_files.receive(files, key, kinds, receive) if kinds else receive(files)

    st.file_uploader(label, key=widget_key, accept_multiple_files=several, on_change=received, help=help)
    messages(key)


def table_form(
    key: str,
    rows: list[dict[str, Any]],
    columns: Mapping[str, Any],
    apply: Apply,
    grow: bool = True,
    action: str = "Apply",
) -> None:
    """An editable table whose changes go to `apply(project, rows)` together. Empty cells are None."""
    kinds = {"number": "float64", "checkbox": "bool"}
    frame = pd.DataFrame(rows, columns=list(columns)).astype(
        {
            name: kinds.get(config["type_config"]["type"], "object")
            for name, config in columns.items()
            if config
        }
    )
    editor_key = f"{key} {digest(repr(rows))}"

    def submitted() -> None:
        edits = st.session_state[editor_key]
        changed = [
            row | edits["edited_rows"].get(index, {})
            for index, row in enumerate(rows)
            if index not in edits["deleted_rows"]
        ]
        changed += [
            dict.fromkeys(columns) | row
            for row in edits["added_rows"]
            if any(cell not in (None, False, "") for cell in row.values())
        ]
        session.change(lambda project: apply(project, changed), key)

    with st.form(f"{key} form", border=False):
        height = min(38 + 35 * (len(rows) + grow), 420)
        st.data_editor(
            frame,
            key=editor_key,
            column_config=columns,
            num_rows="dynamic" if grow else "fixed",
            hide_index=True,
            height=height,
            placeholder="",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.form_submit_button(action, on_click=submitted, key=f"{key} apply")
            st.caption("Edits in the table count only once you press this.")
    messages(key)


class _Planned(go.Figure):
    """Hands Streamlit a figure's plan as it is. Building the figure and the plan again takes 5 ms."""

    def __init__(self, plan: Plan) -> None:
        object.__setattr__(self, "_plan", plan)

    def to_dict(self) -> Plan:
        return self._plan


def chart(figure: go.Figure | Plan | None, key: str, title: str = "", **options: Any) -> None:
    if figure is not None:
        if title:
            st.markdown(f"**{literal(title)}**")
        st.plotly_chart(
            _Planned(figure) if isinstance(figure, dict) else figure,
            key=key,
            config=CONFIG | options.pop("config", {}),
            **options,
        )


def pairs(rows: Mapping[str, str]) -> None:
    """Names and values, one pair to a line."""
    st.markdown("  \n".join(f":gray[{literal(name)}:] {literal(value)}" for name, value in rows.items()))


def table(rows: Sequence[Mapping[str, object]]) -> None:
    """A small table whose text wraps."""
    if rows:
        names = list(dict.fromkeys(name for row in rows for name in row))
        grid(names, [[row.get(name, "") for name in names] for row in rows])


def grid(names: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    header, *body = ("| " + " | ".join(map(literal, line)) + " |" for line in (names, *rows))
    st.markdown("\n".join([header, "|---" * len(names) + "|", *body]))


def bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {literal(item)}" for item in items)


def tabs(key: str, views: Mapping[str, Callable[[], None]]) -> None:
    """Only the open tab is drawn, and it is still the open one after a visit to another page."""
    drafts = session.current().drafts
    if key not in st.session_state and drafts.get(key) in views:
        st.session_state[key] = drafts[key]
    for tab, (label, view) in zip(
        st.tabs(list(views), key=key, on_change="rerun"), views.items(), strict=True
    ):
        if tab.open:
            drafts[key] = label
            with tab:
                view()


def download(label: str, make: Callable[[], bytes], suffix: str, mime: str, **options: Any) -> None:
    """`make` runs on a click, in another thread, so it must not read the session."""
    stem = re.sub(r"[^\w]+", "-", session.project().name.lower()).strip("-")[:60] or "windfarm"
    page_parts.note_download()
    st.download_button(
        label, make, f"{stem}{suffix}", mime, on_click="ignore", icon=":material/download:", **options
    )
