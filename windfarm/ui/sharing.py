"""Showing a project to somebody else: links that cannot change it, and the files to send."""

import ipaddress
from datetime import UTC, datetime
from urllib.parse import urlsplit

import streamlit as st

from windfarm.core.words import listed
from windfarm.exchange.autosave import Link, StoreError, default_store
from windfarm.report.document import report_html
from windfarm.report.workbook import workbook_bytes
from windfarm.ui import addresses, page_parts, session, widgets

_MENU, _POLL_S = "share menu", 12
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def address_of(token: str, page_url: str) -> str:
    """On the Overview, under the name by which this visitor's browser knows the server."""
    parts = urlsplit(page_url)
    folder, _, page = parts.path.rstrip("/").rpartition("/")
    path = folder if page in addresses.PAGES else parts.path.rstrip("/")
    return parts._replace(
        netloc=parts.netloc.rpartition("@")[2], path=f"{path}/", query=f"view={token}", fragment=""
    ).geturl()


def is_local(url: str) -> bool:
    host = urlsplit(url).hostname or "localhost"
    try:
        number = ipaddress.ip_address(host)
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
    return number.is_loopback or number.is_unspecified


def _day(time_s: float) -> str:
    moment = datetime.fromtimestamp(time_s, UTC)
    return f"{moment.day} {moment:%B %Y}"


def downloads(key: str) -> None:
    project = session.project()
    with st.container(horizontal=True):
        widgets.download(
            "Download report",
            lambda: report_html(project),
            "-report.html",
            "text/html",
            key=f"{key} report",
            type="primary",
            help="One file that opens in any browser, and prints to PDF. Its first page is for the board.",
        )
        widgets.download(
            "Excel",
            lambda: workbook_bytes(project),
            ".xlsx",
            _XLSX,
            key=f"{key} workbook",
            help="The accounts as formulas on the assumptions.",
        )


def menu() -> None:
    visitor = session.current()
    opened = st.popover("Share", icon=":material/share:", key=_MENU, on_change=_share)
    if not opened.open:
        return
    with opened, st.container(width=560):
        if visitor.link:
            st.code(address_of(visitor.link.token, st.context.url or ""), None, wrap_lines=True)
            st.caption(
                "This shows the project as it was shared with you. To share your changes, "
                "keep your own copy first."
            )
        else:
            _own_links()
        downloads(_MENU)


def _share() -> None:
    """Only opening the menu makes a link, so that one which is withdrawn does not come back."""
    visitor = session.current()
    visitor.messages.pop(_MENU, None)
    if visitor.link or not st.session_state[_MENU]:
        return
    with visitor.lock:
        session.synchronise()
        try:
            if visitor.unsaved_because:
                raise StoreError(visitor.unsaved_because)
            default_store().share(visitor.id, visitor.project)
        except StoreError as error:
            visitor.messages[_MENU] = [("error", f"No link could be made: {error}.")]


def _withdraw(token: str) -> None:
    visitor = session.current()
    try:
        default_store().withdraw(visitor.id, token)
        visitor.messages[_MENU] = [
            ("info", "That link no longer works. What its readers downloaded or kept stays theirs.")
        ]
    except StoreError as error:
        visitor.messages[_MENU] = [("error", f"The link could not be withdrawn: {error}.")]


def _own_links() -> None:
    visitor = session.current()
    widgets.messages(_MENU)
    try:
        links = default_store().links(visitor.id)
    except StoreError:
        return
    if links and links[0].shows(visitor.project):
        _newest(links.pop(0))
    for link in links:
        with st.container(horizontal=True, vertical_alignment="center"):
            made = f"{_day(link.made_s)} at {datetime.fromtimestamp(link.made_s, UTC):%H:%M} UTC"
            st.caption(
                widgets.literal(f"An earlier link, from {made}, ends in {link.token[-6:]}."), width="stretch"
            )
            st.button("Withdraw", key=f"withdraw {link.token}", on_click=_withdraw, args=(link.token,))


def _newest(link: Link) -> None:
    address = address_of(link.token, st.context.url or "")
    st.code(address, None, wrap_lines=True)
    st.markdown(
        "It shows the project as it is now, with its data. "
        "Its readers can move the sliders, download and keep a copy, and nothing that they do reaches you. "
        f"It lasts until {_day(link.ends_s)}."
    )
    if names := [f"'{each.name}'" for each in session.project().scenarios]:
        text = (
            f"The link and the files also hold your scenarios: {listed(names)}. "
            "Delete any that are private before you send them."
        )
        st.info(widgets.literal(text))
    if is_local(address):
        st.warning("This address works only on this machine. To reach somebody else, send the report.")
    st.button("Withdraw this link", on_click=_withdraw, args=(link.token,))


def readers_banner() -> None:
    visitor = session.current()
    if link := visitor.link:
        with st.container(horizontal=True, vertical_alignment="center", key="reader"):
            state = (
                "Try anything"
                if link.shows(visitor.project)
                else "**You have changed it.** A refresh brings it back"
            )
            st.markdown(
                f"Shared with you on {_day(link.made_s)}, until {_day(link.ends_s)}. "
                f"{state}: nothing is saved, and nothing reaches its owner.",
                width="stretch",
            )
            st.button("Keep my own copy", on_click=session.keep_own_copy)


def shut_out() -> None:
    """With no figures, which a reader could take for the sender's."""
    st.error(widgets.literal(session.current().shut_out))
    if st.button("Open an example instead"):
        del st.session_state["session"]
        st.query_params.clear()
        st.rerun()


@page_parts.polling(_POLL_S)
def watch() -> None:
    """So that a tab which is only being looked at hears of the other's change too."""
    if session.is_behind():
        st.rerun()
