"""Drawing only some parts of a page again, from a widget's callback."""

from collections.abc import Callable
from functools import wraps

import streamlit as st

from windfarm.ui import session

_DRAWN, _POLLING = "drawn parts", "polling"
Draw = Callable[[], None]


def begin_page() -> None:
    session.current().drafts[_DRAWN] = {}


def part(group: str, draw: Draw) -> Draw:
    """A part that can be drawn again by itself, or with the others of its group."""
    key = f"{group} {draw.__module__}.{draw.__name__}"

    @st.fragment(key=key)
    @wraps(draw)
    def noted() -> None:
        session.current().drafts[_DRAWN][key] = group
        draw()

    return noted


def polling(every_s: float) -> Callable[[Draw], Draw]:
    """Marks a part that draws itself again and again."""
    return lambda draw: part(_POLLING, st.fragment(draw, run_every=every_s))


def redraw(group: str) -> None:
    """The browser has stopped every timer, since it expected a whole page. So those parts are drawn too."""
    drawn = session.current().drafts[_DRAWN]
    st.rerun([key for wanted in (group, _POLLING) for key, own in drawn.items() if own == wanted])
