"""Drawing only some parts of a page again, from a widget's callback.

Streamlit expected a whole page by then, so it has stopped every timer and forgotten every download's file.
Whatever holds one of those must be drawn again too.
"""

from collections.abc import Callable
from functools import wraps

import streamlit as st

from windfarm.ui import session

_DRAWN, _ALWAYS, _LOOSE_DOWNLOAD = "drawn parts", "always", "has a loose download"
Draw = Callable[[], None]


def begin_page() -> None:
    session.current().drafts |= {_DRAWN: {}, _LOOSE_DOWNLOAD: False}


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
    return lambda draw: part(_ALWAYS, st.fragment(draw, run_every=every_s))


def with_downloads(draw: Draw) -> Draw:
    """Marks a part that holds downloads. One anywhere else has the whole page drawn."""

    @wraps(draw)
    def held() -> None:
        drafts = session.current().drafts
        loose = drafts[_LOOSE_DOWNLOAD]
        draw()
        drafts[_LOOSE_DOWNLOAD] = loose

    return part(_ALWAYS, held)


def note_download() -> None:
    session.current().drafts[_LOOSE_DOWNLOAD] = True


def redraw(group: str) -> None:
    drafts = session.current().drafts
    if not drafts[_LOOSE_DOWNLOAD]:
        st.rerun([key for wanted in (group, _ALWAYS) for key, own in drafts[_DRAWN].items() if own == wanted])
