"""The saved project: a zip of `project.json` and its long arrays. `docs/file-formats.md` describes it."""

import dataclasses
import io
import json
import math
import os
import zipfile
from collections.abc import Callable, Iterable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.field_rules import FieldError
from windfarm.core.notes import Note
from windfarm.core.values import Value, argument, digest
from windfarm.exchange import windio_plants
from windfarm.exchange.examples import EXAMPLES, example
from windfarm.exchange.migrations import CURRENT, from_version_1, from_version_2
from windfarm.formats.documents.yaml_files import is_yaml
from windfarm.formats.files import File, as_path, decode, errors_about, load_json, write_file, zip_members
from windfarm.formats.sources import open_all
from windfarm.project.design_options import design_basis
from windfarm.project.keys import layout_basis
from windfarm.project.project import Project, as_project

FORMAT, VERSION = "windfarm-project", 3
SUFFIX = ".windfarm"
# Each entry turns a project that was saved in that version into one of the next.
_MIGRATIONS: dict[int, Callable[[Project], Project]] = {1: from_version_1, 2: from_version_2}
_Encoded = tuple[str, dict[str, np.ndarray]]
_ENCODED: WeakKeyDictionary[Value, _Encoded] = WeakKeyDictionary()
_DOCUMENT = "project.json"
_TYPES = {"float64": "<f8", "int64": "<i8", "bool": "|b1"}
_LONGEST_INLINE = 2000
_LARGEST_DOCUMENT_BYTES = 100_000_000


def load_project(source: str | os.PathLike[str] = "demo") -> Project:
    """A saved project, or an example by name. A file of the same name as an example comes first."""
    path = as_path(source)
    if str(source) in EXAMPLES and not (path.is_file() and zipfile.is_zipfile(path)):
        return example(str(source))
    if not os.path.exists(path) and not path.suffix:
        raise InputError(f"'{source}' is neither a file nor an example ({', '.join(EXAMPLES)}).")
    return parse_project(*open_all(source))


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    """Write all of the project to one file, or leave the old file as it is."""
    write_file(path, project_bytes(as_project(project)))


def project_bytes(project: Project) -> bytes:
    document, arrays = to_document(project)
    unpacked_bytes = len(document) + sum(array.nbytes for array in arrays.values())
    input_limits.check_limit("bytes in a project", unpacked_bytes, input_limits.UNPACKED_BYTES)
    input_limits.check_limit("long arrays in a project", len(arrays) + 1, input_limits.ARCHIVE_MEMBERS)
    input_limits.check_limit(f"bytes in {_DOCUMENT}", len(document), _LARGEST_DOCUMENT_BYTES)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in {
            _DOCUMENT: document.encode(),
            **{name: array.tobytes() for name, array in arrays.items()},
        }.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, compresslevel=3)
    input_limits.check_limit("bytes in a saved project", stream.getbuffer().nbytes, input_limits.FILE_BYTES)
    return stream.getvalue()


def parse_project(file: File, *included: File) -> Project:
    """A saved project, or a windIO plant."""
    with errors_about(file.name):
        members = zip_members(file.data) if file.data.startswith(b"PK") else {}
        if _DOCUMENT not in members and any(
            is_yaml(File(*each)) for each in (members or {file.name: file.data}).items()
        ):
            return windio_plants.project_of([file, *included])
        if _DOCUMENT not in members:
            raise InputError("This is not a windfarm project file." if file.data else "The file is empty.")
        input_limits.check_limit(f"bytes in {_DOCUMENT}", len(members[_DOCUMENT]), _LARGEST_DOCUMENT_BYTES)
        return from_document(decode(members[_DOCUMENT]), members)


def to_document(project: Project) -> tuple[str, dict[str, np.ndarray]]:
    """JSON, and the long arrays that it names. Equal arrays share a name, so scenarios cost little."""
    text, arrays = _encoded(_with_bases(project, saving=True))
    return f'{{"format": "{FORMAT}", "version": {VERSION}, "project": {text}}}', dict(arrays)


def _encoded(value: Any) -> _Encoded:
    """Each value's text is kept for as long as the value is, so autosave encodes only what has changed."""
    if isinstance(value, Value):
        if (known := _ENCODED.get(value)) is None:
            names = [field.name for field in dataclasses.fields(value)]
            known = _joined("{}", [f'"{name}": ' for name in names], [getattr(value, name) for name in names])
            if not isinstance(value, Project):  # the undo history holds dozens
                _ENCODED[value] = known
        return known
    if isinstance(value, tuple):
        return _joined("[]", [""] * len(value), value)
    if isinstance(value, Note):
        return json.dumps({"text": str(value), "kind": value.kind, "weight": value.weight}), {}
    if not isinstance(value, np.ndarray):
        return json.dumps(value, allow_nan=False), {}
    header = {"array": value.dtype.name, "shape": list(value.shape)}
    if value.size <= _LONGEST_INLINE and not np.isinf(value).any():
        items = [item if math.isfinite(item) else None for item in value.ravel().tolist()]
        return json.dumps(header | {"values": items}), {}
    name = f"arrays/{digest(value)}"
    return json.dumps(header | {"file": name}), {name: value.astype(_TYPES[value.dtype.name], copy=False)}


def _joined(brackets: str, labels: list[str], items: Iterable[Any]) -> _Encoded:
    parts = [_encoded(item) for item in items]
    text = ", ".join(label + part for label, (part, _) in zip(labels, parts, strict=True))
    return brackets[0] + text + brackets[1], {
        name: array for _, named in parts for name, array in named.items()
    }


def from_document(text: str, arrays: Mapping[str, bytes]) -> Project:
    document = load_json(text)
    version = (
        document.get("version") if isinstance(document, dict) and document.get("format") == FORMAT else None
    )
    if not isinstance(version, int) or version < 1:
        raise InputError("This is not a windfarm project file.")
    if version > VERSION:
        raise InputError(
            f"The project was saved by a newer windfarm (format {version}; this one reads up to {VERSION}). "
            "Update windfarm to open it."
        )
    try:
        project = argument(Project, _Decoder(arrays).decode(document.get("project"), 0), "Its content")
    except FieldError as error:
        raise InputError(
            f"The project is damaged at {'.'.join(map(str, error.place)) or 'its top'}: {error}"
        ) from None
    for step in range(version, VERSION):
        project = _MIGRATIONS[step](project)
    return _with_bases(project, saving=False)


def _with_bases(project: Project, saving: bool) -> Project:
    """The fingerprint of each frontier and shortlist that is up to date, exchanged for `CURRENT` or back."""
    if project.scenarios:
        project = project.replace(scenarios=[_with_bases(each, saving) for each in project.scenarios])
    changes = {}
    for name, basis_of in (("frontier", layout_basis), ("shortlist", design_basis)):
        if found := getattr(project, name):
            old, new = (basis_of(project), CURRENT)[:: 1 if saving else -1]
            changes[name] = found.replace(basis=new) if found.basis == old else found
    return project.replace(**changes) if changes else project


class _Decoder:
    def __init__(self, arrays: Mapping[str, bytes]) -> None:
        self.arrays = arrays
        self.used_bytes = 0

    def decode(self, value: Any, depth: int) -> Any:
        input_limits.check_limit("levels of nesting", depth, input_limits.DOCUMENT_NESTING)
        if isinstance(value, list):
            return [self.decode(item, depth + 1) for item in value]
        if not isinstance(value, dict):
            return value
        if "array" not in value:
            return {key: self.decode(item, depth + 1) for key, item in value.items()}
        try:
            kind = _TYPES[value["array"]]
            flat = (
                np.frombuffer(self.arrays[value["file"]], kind)
                if "file" in value
                else np.array(value["values"], kind)
            )
            array = flat.reshape(value["shape"])
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError(
                "The project is damaged: one of its arrays is missing or has the wrong size."
            ) from None
        # One array may be named many times, and each use becomes a copy.
        self.used_bytes += array.nbytes
        input_limits.check_limit(
            "bytes of arrays in the project", self.used_bytes, 4 * input_limits.UNPACKED_BYTES
        )
        return array
