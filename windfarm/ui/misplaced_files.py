"""A file that was dropped in the wrong uploader goes where it belongs."""

from collections.abc import Callable

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind
from windfarm.exchange.imports import Imported
from windfarm.exchange.intake import Intake
from windfarm.exchange.project_file import SUFFIX, parse_project
from windfarm.formats import bundles as uses
from windfarm.formats.bundles import USES, bundles_of
from windfarm.formats.documents.yaml_files import is_yaml
from windfarm.formats.files import File, unpack
from windfarm.formats.kinds import plain_kind
from windfarm.formats.maps import gis
from windfarm.project.project import Project
from windfarm.ui import session

SHAPES = (uses.BOUNDARY, uses.LAYOUT)
GRIDS = (uses.TERRAIN, uses.RESOURCE)
_LARGEST_SNIFFED_BYTES = 3_000_000


def receive(
    files: list[File], key: str, kinds: tuple[str, ...], as_asked: Callable[[list[File]], object]
) -> None:
    """`kinds` are those of `plain_kind` that the uploader is for. Within them, the user's choice stands."""
    visitor = session.current()
    if files[0].suffix == SUFFIX:
        session.change(lambda _: session.open_project(parse_project(files[0])))
        return
    is_other = _is_plainly_other(files, kinds)
    if is_other and _sent_on(files, key):
        return
    as_asked(files)
    refusal = visitor.messages.get(key, [])
    if not is_other and any(kind == "error" for kind, _ in refusal) and not _sent_on(files, key):
        visitor.messages[key] = refusal


def _is_plainly_other(files: list[File], kinds: tuple[str, ...]) -> bool:
    """A windIO plant is of every kind, and a large map is slow to read twice."""
    try:
        members = unpack(files)
        is_large_map = (
            gis.is_gis(members) and sum(len(each.data) for each in members) > _LARGEST_SNIFFED_BYTES
        )
        if any(map(is_yaml, members)) or (is_large_map and kinds == SHAPES):
            return False
        kind = plain_kind(files)
    except InputError:
        return False
    # Heights may come as a table of places, and contours as a map.
    return kind not in (None, *kinds) and not (kinds == GRIDS and kind in SHAPES and not gis.is_gis(members))


def _sent_on(files: list[File], key: str) -> bool:
    def elsewhere(project: Project) -> Imported:
        bundles = [
            each for each in bundles_of(files) if each.use != uses.WIND or plain_kind(list(each.files))
        ]
        intake = Intake(project).take(bundles)
        if not intake.used:
            raise InputError("It fits nowhere.")
        taken = "; ".join(f"{each.name} as {USES[each.use].lower()}" for each, _ in intake.used[:5])
        return Imported(
            intake.project,
            [
                Kind.MAP_FILE.serious(f"That belongs elsewhere, so we used {taken}. Undo takes it back."),
                *intake.notes,
            ],
        )

    visitor = session.current()
    before = visitor.project
    session.change(elsewhere, key)
    if visitor.project is not before:
        visitor.drafts.pop(key, None)
    return visitor.project is not before
