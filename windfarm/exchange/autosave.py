"""Each visitor's project in SQLite, with its undo steps and shared links. A save is one transaction."""

import os
import secrets
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.values import digest
from windfarm.exchange.project_file import from_document, to_document
from windfarm.project.project import Project

# A copy never changes: it is an undo step, or else what a link's `token` shows. Versions 1 and 2 of the
# store had no copies, and get their tables on opening.
_SCHEMA = """
CREATE TABLE IF NOT EXISTS projects (
    id TEXT PRIMARY KEY, revision INTEGER NOT NULL, seen REAL NOT NULL, document BLOB NOT NULL
);
CREATE TABLE IF NOT EXISTS arrays (name TEXT PRIMARY KEY, data BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS uses (
    id TEXT NOT NULL REFERENCES projects ON DELETE CASCADE,
    name TEXT NOT NULL REFERENCES arrays,
    PRIMARY KEY (id, name)
);
CREATE INDEX IF NOT EXISTS uses_by_name ON uses (name);
CREATE INDEX IF NOT EXISTS projects_by_age ON projects (seen);
CREATE TABLE IF NOT EXISTS copies (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL REFERENCES projects ON DELETE CASCADE,
    token TEXT UNIQUE,
    fingerprint TEXT,
    made REAL NOT NULL,
    document BLOB NOT NULL
);
CREATE TABLE IF NOT EXISTS copy_uses (
    number INTEGER NOT NULL REFERENCES copies ON DELETE CASCADE,
    name TEXT NOT NULL REFERENCES arrays,
    PRIMARY KEY (number, name)
);
CREATE INDEX IF NOT EXISTS copies_by_id ON copies (id, token);
CREATE INDEX IF NOT EXISTS copy_uses_by_name ON copy_uses (name);
"""
_NAMES_OF_COPY = "SELECT name FROM copy_uses WHERE number = ?"
_DAY_S = 86_400


class StoreError(Exception):
    """The store cannot be read or written. The message says why, for a user."""


class Link(NamedTuple):
    """Its times are seconds since 1970. `fingerprint` is of the project that it shows."""

    token: str
    made_s: float
    fingerprint: str

    @property
    def ends_s(self) -> float:
        return self.made_s + input_limits.AUTOSAVE_DAYS * _DAY_S

    def shows(self, project: Project) -> bool:
        return self.fingerprint == _fingerprint(project)


def _fingerprint(project: Project) -> str:
    """A frontier comes by itself, and is no change of the owner's."""
    return digest(project.replace(frontier=None))


class _Connection:
    """The one open connection, which threads take in turn. Opening it costs more than most of its uses."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._database: sqlite3.Connection | None = None
        self._file: tuple[object, ...] = ()

    @contextmanager
    def to(self, path: Path) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                yield self._opened(path)
            except (sqlite3.Error, OSError):
                self._file = ()
                raise

    def _opened(self, path: Path) -> sqlite3.Connection:
        """Anew after an error, or if the file was removed or replaced."""
        try:
            file = path, path.stat().st_ino
        except FileNotFoundError:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            path.touch(mode=0o600)
            file, self._file = (path, path.stat().st_ino), ()
        if self._database is None or file != self._file:
            if self._database:
                self._database.close()
            self._database = sqlite3.connect(path, timeout=20, isolation_level=None, check_same_thread=False)
            self._database.executescript(f"PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; {_SCHEMA}")
            self._file = file
        return self._database


_CONNECTION = _Connection()


def new_id() -> str:
    return secrets.token_urlsafe(24)


def default_store() -> "Store":
    home = os.environ.get("WINDFARM_HOME") or platformdirs.user_data_dir("windfarm", appauthor=False)
    return Store(Path(home) / "autosave.sqlite")


@dataclass(frozen=True)
class Store:
    """Long arrays are kept once, by content, so moving a slider rewrites only a small document."""

    path: Path

    @contextmanager
    def _open(self, writing: bool) -> Iterator[sqlite3.Connection]:
        try:
            with _CONNECTION.to(self.path) as database, database:
                database.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
                yield database
        except (sqlite3.Error, OSError) as error:
            raise StoreError(
                f"the server's store is not available ({getattr(error, 'strerror', None) or error})"
            ) from None

    def revision(self, project_id: str) -> int | None:
        """A number that rises with every save; None for an unknown or expired id."""
        with self._open(writing=False) as database:
            query = "SELECT revision FROM projects WHERE id = ? AND seen > ?"
            row = database.execute(query, (project_id, _expiry())).fetchone()
        return int(row[0]) if row else None

    def load(self, project_id: str) -> tuple[Project, int] | None:
        """The project and its revision. Opening it starts its days again."""
        with self._open(writing=True) as database:
            touched = database.execute(
                "UPDATE projects SET seen = ? WHERE id = ? AND seen > ?", (time.time(), project_id, _expiry())
            )
            if not touched.rowcount:
                return None
            revision, document = database.execute(
                "SELECT revision, document FROM projects WHERE id = ?", (project_id,)
            ).fetchone()
            arrays = database.execute(
                "SELECT name, data FROM uses JOIN arrays USING (name) WHERE id = ?", (project_id,)
            ).fetchall()
        return _decoded(document, arrays), revision

    def save(self, project_id: str, project: Project, undoable: bool = False) -> int:
        """Returns the new revision. With `undoable`, what it replaces becomes an undo step."""
        text, arrays = to_document(project)
        if len(text) + sum(array.nbytes for array in arrays.values()) > input_limits.AUTOSAVE_PROJECT_BYTES:
            raise StoreError(f"the project is larger than {input_limits.AUTOSAVE_PROJECT_BYTES // 10**6} MB")
        document = zlib.compress(text.encode(), 1)
        with self._open(writing=True) as database:
            if database.execute(
                "DELETE FROM projects WHERE seen <= ? AND id != ?", (_expiry(), project_id)
            ).rowcount:
                _drop_unused(database, _column(database, "SELECT name FROM arrays"))
            if undoable:
                _copy(database, project_id)
                _drop_copies(database, _steps(database, project_id)[input_limits.UNDO_STEPS :])
            new = [
                name for name in arrays if not _column(database, "SELECT 1 FROM arrays WHERE name = ?", name)
            ]
            database.executemany(
                "INSERT INTO arrays VALUES (?, ?)",
                ((name, zlib.compress(arrays[name].tobytes(), 1)) for name in new),
            )
            revision = _put(database, project_id, document, set(arrays))
            # When the store is full, nobody's work is pushed out, and small changes are still kept.
            if revision == 1 or new:
                _check_room(database)
        return revision

    def undo_steps(self, project_id: str) -> int:
        with self._open(writing=False) as database:
            return len(_steps(database, project_id))

    def undo(self, project_id: str) -> None:
        """Its last undo step, if it has one, becomes the project."""
        with self._open(writing=True) as database:
            for number in _steps(database, project_id)[:1]:
                (document,) = _column(database, "SELECT document FROM copies WHERE number = ?", number)
                _put(database, project_id, document, set(_column(database, _NAMES_OF_COPY, number)))
                _drop_copies(database, [number])

    def share(self, project_id: str, project: Project) -> Link:
        """A link to the project as it is now saved. One that already shows it, and is fresh, serves again."""
        for link in self.links(project_id):
            if link.shows(project) and time.time() - link.made_s < _DAY_S:
                return link
        link = Link(new_id(), time.time(), _fingerprint(project))
        with self._open(writing=True) as database:
            mine = "SELECT number FROM copies WHERE id = ? AND token IS NOT NULL"
            _drop_copies(database, _column(database, f"{mine} AND made <= ?", project_id, _expiry()))
            if len(_column(database, mine, project_id)) >= input_limits.SHARED_LINKS:
                raise StoreError(
                    f"this project has {input_limits.SHARED_LINKS} links already; withdraw one first"
                )
            if not _copy(database, project_id, link):
                raise StoreError("the project is not saved on the server")
            # So the owner can withdraw a link for as long as it lasts.
            database.execute("UPDATE projects SET seen = ? WHERE id = ?", (link.made_s, project_id))
            _check_room(database)
        return link

    def links(self, project_id: str) -> list[Link]:
        """Those that still work, the newest first."""
        with self._open(writing=False) as database:
            query = (
                "SELECT token, made, fingerprint FROM copies WHERE id = ? AND token IS NOT NULL AND made > ?"
            )
            return [
                Link(*row)
                for row in database.execute(f"{query} ORDER BY number DESC", (project_id, _expiry()))
            ]

    def withdraw(self, project_id: str, token: str) -> None:
        with self._open(writing=True) as database:
            query = "SELECT number FROM copies WHERE id = ? AND token = ?"
            _drop_copies(database, _column(database, query, project_id, token))

    def is_shared(self, token: str) -> bool:
        with self._open(writing=False) as database:
            return bool(
                _column(database, "SELECT 1 FROM copies WHERE token = ? AND made > ?", token, _expiry())
            )

    def load_shared(self, token: str) -> tuple[Project, Link] | None:
        """Nothing in the answer tells whose project it is."""
        with self._open(writing=False) as database:
            query = "SELECT number, document, made, fingerprint FROM copies WHERE token = ? AND made > ?"
            if not (row := database.execute(query, (token, _expiry())).fetchone()):
                return None
            arrays = database.execute(
                "SELECT name, data FROM copy_uses JOIN arrays USING (name) WHERE number = ?", row[:1]
            ).fetchall()
        return _decoded(row[1], arrays), Link(token, *row[2:])


def _column(database: sqlite3.Connection, query: str, *values: object) -> list[Any]:
    return [row[0] for row in database.execute(query, values)]


def _decoded(document: bytes, arrays: list[tuple[str, bytes]]) -> Project:
    try:
        return from_document(
            zlib.decompress(document).decode(), {name: zlib.decompress(data) for name, data in arrays}
        )
    except zlib.error:
        raise InputError("The autosaved project is damaged.") from None


def _put(database: sqlite3.Connection, project_id: str, document: bytes, names: set[str]) -> int:
    database.execute(
        "INSERT INTO projects VALUES (?, 1, ?, ?) ON CONFLICT (id) DO UPDATE "
        "SET revision = revision + 1, seen = excluded.seen, document = excluded.document",
        (project_id, time.time(), document),
    )
    used = set(_column(database, "SELECT name FROM uses WHERE id = ?", project_id))
    database.executemany("INSERT INTO uses VALUES (?, ?)", [(project_id, name) for name in names - used])
    database.executemany(
        "DELETE FROM uses WHERE id = ? AND name = ?", [(project_id, name) for name in used - names]
    )
    _drop_unused(database, used - names)
    # Not by `RETURNING`, which SQLite lacks before 3.35.
    return int(_column(database, "SELECT revision FROM projects WHERE id = ?", project_id)[0])


def _steps(database: sqlite3.Connection, project_id: str) -> list[int]:
    """The newest first."""
    return _column(
        database, "SELECT number FROM copies WHERE id = ? AND token IS NULL ORDER BY number DESC", project_id
    )


def _copy(database: sqlite3.Connection, project_id: str, link: Link | None = None) -> bool:
    made = database.execute(
        "INSERT INTO copies (id, token, made, fingerprint, document) "
        "SELECT id, ?, ?, ?, document FROM projects WHERE id = ?",
        (*(link or (None, time.time(), None)), project_id),
    )
    database.execute(
        "INSERT INTO copy_uses SELECT ?, name FROM uses WHERE id = ?", (made.lastrowid, project_id)
    )
    return bool(made.rowcount)


def _drop_copies(database: sqlite3.Connection, numbers: list[int]) -> None:
    for number in numbers:
        names = _column(database, _NAMES_OF_COPY, number)
        database.execute("DELETE FROM copies WHERE number = ?", (number,))
        _drop_unused(database, names)


def _drop_unused(database: sqlite3.Connection, names: Iterable[str]) -> None:
    database.executemany(
        "DELETE FROM arrays WHERE name = :name AND NOT EXISTS (SELECT 1 FROM uses WHERE name = :name) "
        "AND NOT EXISTS (SELECT 1 FROM copy_uses WHERE name = :name)",
        [{"name": name} for name in names],
    )


def _check_room(database: sqlite3.Connection) -> None:
    pages, free, size = (
        _column(database, f"PRAGMA {name}")[0] for name in ("page_count", "freelist_count", "page_size")
    )
    if (pages - free) * size > input_limits.AUTOSAVE_TOTAL_BYTES:
        raise StoreError("the server's store is full")


def _expiry() -> float:
    return time.time() - input_limits.AUTOSAVE_DAYS * _DAY_S
