"""Redrawing only the figures when a money slider moves, which takes half the time of a whole page.

Everything else on the page is summed up in its `outline`. If that has changed, the whole page is drawn.
"""

from collections.abc import Callable
from functools import wraps

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from windfarm.decisions import frontier
from windfarm.project.checklist import checklist
from windfarm.project.project import without_money
from windfarm.ui import page_parts, session, widgets

_PARTS, _OUTLINE, _PRICED = "priced parts", "drawn outline", "priced project"


def begin_page() -> None:
    """A run that is cut short leaves no outline, so the next one draws it all."""
    session.current().drafts[_OUTLINE] = None


def end_page() -> None:
    """For a page whose money is all in parts that `follow`."""
    visitor = session.current()
    visitor.drafts |= {_OUTLINE: _outline(), _PRICED: visitor.project}


def follows(draw: Callable[[], None]) -> Callable[[], None]:
    """Marks a part of a page that shows money. It must read the project from the session."""
    told = f"messages at {draw.__name__}"

    @wraps(draw)
    def checked() -> None:
        visitor = session.current()
        if widgets.is_partial_run() and (
            visitor.drafts.get(_PRICED) is not visitor.project or visitor.messages != visitor.drafts[told]
        ):
            st.rerun()  # a click in this part has changed more than the money
        visitor.drafts[told] = dict(visitor.messages)
        draw()

    return page_parts.part(_PARTS, checked)


def redraw() -> None:
    """For the end of a slider's callback."""
    visitor = session.current()
    if (drawn := visitor.drafts.get(_OUTLINE)) and drawn == _outline():
        visitor.drafts[_PRICED] = visitor.project
        _ = session.result().verdict  # the slowest figure, while this visitor still has the turn
        page_parts.redraw(_PARTS)


def _outline() -> tuple[object, ...]:
    visitor, context = session.current(), get_script_run_ctx()
    project = visitor.project
    # Another widget's change, or another page, may have come in the same request as the slider's.
    choices = {
        key: value
        for key, value in st.session_state.items()
        if isinstance(value, str | int | float) and not str(key).endswith(widgets.SLIDER)
    }
    return (
        context and context.page_script_hash,
        choices,
        without_money(project),
        frontier.is_current(project),
        [(item.part, item.whose) for item in checklist(project)],
        session.notes(),
        visitor.link and visitor.link.shows(project),
        (visitor.can_undo, visitor.unsaved_because, visitor.shut_out, dict(visitor.messages)),
    )
