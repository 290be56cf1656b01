"""Drawing only some parts of a page again, from a widget's callback."""

from collections.abc import Callable
from functools import wraps

import streamlit as st

from windfarm.ui import session

_POLLING = "polling parts"
Draw = Callable[[], None]


def begin_page() -> None:
    session.current().drafts[_POLLING] = {}


def polling(every_s: float) -> Callable[[Draw], Draw]:
    """Marks a part that draws itself again and again."""

    def decorate(draw: Draw) -> Draw:
        key, timed = f"polling {draw.__module__}.{draw.__name__}", st.fragment(draw, run_every=every_s)

        @st.fragment(key=key)
        @wraps(draw)
        def part() -> None:
            session.current().drafts[_POLLING][key] = None
            timed()

        return part

    return decorate


def redraw(*keys: str) -> None:
    """The browser has stopped every timer, since it expected a whole page. So those parts are drawn too."""
    st.rerun([*keys, *session.current().drafts[_POLLING]])
