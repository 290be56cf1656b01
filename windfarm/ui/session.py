"""One visitor's project: the only source of truth, with undo and autosave."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from windfarm.core import input_limits
from windfarm.core.areas import is_on
from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.words import counted, listed, money
from windfarm.decisions.plain_grids import with_plain_grid
from windfarm.decisions.scenarios import bare, with_scenarios
from windfarm.exchange.autosave import Link, StoreError, default_store, new_id
from windfarm.exchange.blank_project import new_project
from windfarm.exchange.examples import EXAMPLES, FIRST_EXAMPLE, example
from windfarm.exchange.imports import Imported
from windfarm.project.evaluation import Evaluation, evaluate_cached
from windfarm.project.origins import LAYOUT, MISSING
from windfarm.project.project import Project
from windfarm.report.facts import notes_of
from windfarm.report.side_by_side import differing_inputs
from windfarm.turbines.catalogue import catalogue
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine

_ENDED = "This link has been withdrawn, has expired or was not copied whole. Ask its sender for a new one."
_MOST_NAMED = 4
Change = Callable[[Project], Project | Imported]


@dataclass
class Session:
    """`messages` are (kind, text) by the key of the widget that they belong under.

    `drafts` is pages' scratch, and `taken_up` each bound widget's last value that the project has had a
    say on. A reader came by a shared `link`: nothing is saved for them, and `shut_out` says why it has
    stopped working. `unsaved_steps` are the undo steps that the store does not hold.
    """

    id: str
    project: Project
    revision: int | None = None
    unsaved_because: str = ""
    link: Link | None = None
    shut_out: str = ""
    saved_steps: int = 0
    unsaved_steps: deque[Project] = field(default_factory=lambda: deque(maxlen=input_limits.UNDO_STEPS))
    messages: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    drafts: dict[str, Any] = field(default_factory=dict)
    taken_up: dict[str, Any] = field(default_factory=dict)
    lock: threading.RLock = field(default_factory=threading.RLock)
    evaluation: Evaluation | None = None
    drawn_page: str = ""
    page_is_new: bool = True

    @property
    def address(self) -> dict[str, str]:
        return {"view": self.link.token} if self.link else {"id": self.id}

    @property
    def can_undo(self) -> bool:
        return bool(self.saved_steps or self.unsaved_steps)


def current() -> Session:
    if "session" not in st.session_state:
        token = st.query_params.get("view")
        st.session_state.session = _open(st.query_params.get("id")) if token is None else _open_shared(token)
    session: Session = st.session_state.session
    return session


def project() -> Project:
    return current().project


def result() -> Evaluation:
    session = current()
    if session.evaluation is None or session.evaluation.project is not session.project:
        session.evaluation = evaluate_cached(session.project)
    return session.evaluation


def notes() -> list[Note]:
    return notes_of(result())


def turbines() -> dict[str, Turbine]:
    """The catalogue, this visit's uploads and the project's main type, by name."""
    uploaded = current().drafts.get("own turbines", {}).values()
    return {turbine.name: turbine for turbine in (*catalogue(), *uploaded, project().turbine)}


def _open(project_id: str | None) -> Session:
    """An id that we do not know is never adopted: whoever made up the link could read what came after."""
    notice = (
        "No project is saved under that link. "
        f"Links last {input_limits.AUTOSAVE_DAYS} days from their last use."
    )
    try:
        if project_id and (found := default_store().load(project_id)):
            evaluate_cached(found[0])
            return Session(project_id, *found, saved_steps=default_store().undo_steps(project_id))
    except (StoreError, InputError) as error:
        notice = f"The project under that link could not be opened, and is left as it is: {error}"
    session = Session(new_id(), example(FIRST_EXAMPLE))
    if project_id:
        session.messages["page"] = [("warning", f"{notice} This is an example.")]
    _save(session)
    return session


def _open_shared(token: str) -> Session:
    why = _ENDED
    try:
        if found := default_store().load_shared(token):
            return Session(new_id(), found[0], link=found[1])
    except (StoreError, InputError) as error:
        why = f"The shared project could not be opened: {error}"
    return Session(new_id(), new_project(), link=Link(token, 0, ""), shut_out=why)


def keep_own_copy() -> None:
    """A reader becomes the owner of what they see."""
    session = current()
    if session.link and not session.shut_out:
        session.link = None
        _save(session)
        text = "This is now your own copy, saved as you go. Bookmark its address to come back."
        session.messages["page"] = [("info", text)] * (not session.unsaved_because)


def _save(session: Session, before: Project | None = None) -> None:
    """`before` becomes an undo step."""
    if not session.link:
        try:
            session.revision = default_store().save(session.id, session.project, undoable=before is not None)
        except StoreError as error:
            session.unsaved_because = str(error)
        else:
            session.unsaved_because = ""
            if before is not None:
                session.saved_steps = min(session.saved_steps + 1, input_limits.UNDO_STEPS)
                session.unsaved_steps.clear()
            return
    if before is not None:
        session.unsaved_steps.append(before)


def synchronise() -> None:
    """Keep the project in the address, and take up what another tab with the same address has changed."""
    session = current()
    for name in ("id", "view"):
        if name not in session.address:
            st.query_params.pop(name, None)
        elif st.query_params.get(name) != session.address[name]:
            st.query_params[name] = session.address[name]
    with session.lock:
        _catch_up(session)


def is_behind() -> bool:
    """Whether another tab has saved since, or a reader's link has ended."""
    session = current()
    try:
        if session.link:
            return not default_store().is_shared(session.link.token)
        return default_store().revision(session.id) not in (None, session.revision)
    except StoreError as error:
        session.unsaved_because = "" if session.link else str(error)
        return False


def _catch_up(session: Session) -> bool:
    """Whether there was news for the visitor."""
    if not is_behind():
        return False
    if session.link:
        session.shut_out = session.shut_out or _ENDED
        return True
    before = session.project
    _reload(session)
    if session.project.replace(frontier=None) == before.replace(frontier=None):
        return False
    session.messages["page"] = [("warning", _news(before, session.project))]
    return True


def _reload(session: Session) -> None:
    try:
        session.revision = default_store().revision(session.id)  # a damaged save is tried only once
        if found := default_store().load(session.id):
            session.project, session.revision = found
            session.saved_steps = default_store().undo_steps(session.id)
            session.unsaved_steps.clear()
    except (StoreError, InputError) as error:
        session.unsaved_because = str(error)


def _news(before: Project, after: Project) -> str:
    names = [name.lower() for name in differing_inputs([before, after])]
    names = names[:_MOST_NAMED] + ["more"] * (len(names) > _MOST_NAMED)
    old, new = (money(evaluate_cached(each).npv, each.economics.currency) for each in (before, after))
    return (
        f"This project was changed in another tab{f': {listed(names)}' if names else ''}. "
        + f"That took the NPV from {old} to {new}. " * (old != new)
        + "To show it to someone who should not change it, use Share."
    )


def change(make: Change, key: str = "page", undoable: bool = True) -> None:
    """Apply a change if the result can be evaluated. Otherwise say why under `key`, and keep the project."""
    session = current()
    with session.lock:  # a run that was told to stop may still be here
        _change(session, make, key, undoable)


def _change(session: Session, make: Change, key: str, undoable: bool) -> None:
    if undoable:
        session.messages.clear()
    _catch_up(session)
    try:
        made = make(session.project)
        changed, said = (made.project, list(made.warnings)) if isinstance(made, Imported) else (made, [])
        changed = _with_new_count(_with_layout(changed, session.project, said), session.project)
        session.evaluation = check(changed)
    except InputError as error:
        session.messages[key] = [("error", f"{error} Your project is unchanged.")]
        return
    seen = session.revision
    _catch_up(session)
    if session.revision != seen:  # another tab saved meanwhile, so the change is made again on top of that
        news = session.messages.get("page", [])
        _change(session, make, key, undoable)
        session.messages.setdefault("page", news)
        return
    if said:
        session.messages[key] = [("warning" if note.is_serious else "info", note) for note in said]
    if changed != session.project:
        before, session.project = session.project, changed
        _save(session, before if undoable else None)


def _with_layout(changed: Project, before: Project, said: list[Note]) -> Project:
    """A new site that none of the turbines stands on gets a plain grid, which then follows the inputs."""
    site, layout = changed.site, changed.layout
    if changed.source_of(LAYOUT) == MISSING and layout == before.layout:
        inputs, earlier = (
            (each.site, each.wind, each.turbine, each.neighbours) for each in (changed, before)
        )
        return changed if inputs == earlier or site.buildable.is_empty else with_plain_grid(changed)
    is_new = site.boundary != before.site.boundary and (not len(layout) or layout == before.layout)
    if not is_new or is_on(site.boundary.geometry, layout.x_m, layout.y_m).any():
        return changed
    changed = with_plain_grid(changed.replace(layout=Layout()))
    if len(changed.layout):
        text = (
            f"We placed {counted(len(changed.layout), 'turbine')} in a plain grid on the new site. "
            "Find the best design improves on it."
        )
        said.insert(0, Kind.SEARCH.minor(text))
    return changed


def check(changed: Project) -> Evaluation:
    if changed.site.buildable.is_empty:
        raise InputError("That would leave no land to build on.")
    result = evaluate_cached(changed)
    _ = result.capital_cost  # the network must be possible, too
    return result


def _with_new_count(changed: Project, before: Project) -> Project:
    counts = changed.goal.counts
    if (
        len(changed.layout) not in (0, len(before.layout))
        and changed.goal == before.goal
        and counts
        and counts[0] == counts[1]
    ):
        return changed.replace(goal=changed.goal.replace(counts=None))  # the next search keeps the new size
    return changed


def undo() -> None:
    session = current()
    with session.lock:
        session.messages.clear()
        if _catch_up(session):  # it would take back a change that this visitor has not seen
            return
        if session.unsaved_steps:
            session.project = session.unsaved_steps.pop()
            _save(session)
        elif not session.link:
            try:
                default_store().undo(session.id)
            except StoreError as error:
                session.unsaved_because = str(error)
            _reload(session)


def open_project(other: Project) -> Project:
    """Another project in place of this one, whose work stays as a scenario beside its own scenarios."""
    old = project()
    kept = list(old.scenarios)
    if bare(old) not in map(bare, (*map(example, EXAMPLES), new_project(), *kept, other)):
        kept.append(old)
        current().messages["page"] = [("info", f"'{old.name}' is kept under Economics, Scenarios.")]
    return with_scenarios(other, [each for each in kept if each not in other.scenarios])


def with_field(value: Any, path: str, new: Any) -> Any:
    """A copy with one nested field changed, as in `site.boundary.width_m`. `turbine` is the main type."""
    name, _, rest = path.partition(".")
    inner = with_field(getattr(value, name), rest, new) if rest else new
    return value.with_turbine(inner) if name == "turbine" else value.replace(**{name: inner})
