"""Whatever a caller gives as a file: a path, an open file, a DataFrame, or a list of these."""

import os
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.files import File, check_size, open_file
from windfarm.formats.tables.cells import number_text

if TYPE_CHECKING:
    import pandas as pd

_COMPANIONS = {".shp": (".shx", ".dbf", ".prj", ".cpg")} | dict.fromkeys((".asc", ".grd", ".xyz"), (".prj",))
Source: TypeAlias = "str | os.PathLike[str] | File | IO[Any] | pd.DataFrame"
Sources: TypeAlias = "Source | Iterable[Source]"


def open_source(source: Any) -> File:
    if isinstance(source, File):
        return source
    if hasattr(source, "to_csv"):
        return _frame_as_file(source)
    if hasattr(source, "read"):
        return _stream_as_file(source)
    return open_file(source)


def open_all(sources: Any) -> list[File]:
    """A lone `.shp`, text grid or windIO file brings the files that belong with it."""
    listed = _listed(sources)
    paths = [os.fsdecode(source) for source in listed if isinstance(source, str | os.PathLike)]
    for path in paths:
        stem, ending = os.path.splitext(path)
        beside = (stem + other for other in _COMPANIONS.get(ending.lower(), ()))
        listed += [other for other in beside if os.path.exists(other) and other not in paths]
    if not listed:
        raise InputError("No file was given.")
    files = [open_source(source) for source in listed]
    return files + _included([path for path in paths if path.lower().endswith((".yaml", ".yml"))])


def open_folders(sources: Any) -> tuple[list[File], list[InputError]]:
    """As `open_all`, but a folder gives all that is in it, and one bad file stops no other."""
    files, errors = [], []
    for source in _listed(sources):
        is_folder = isinstance(source, str | os.PathLike) and os.fspath(source) and os.path.isdir(source)
        if not is_folder:
            try:
                files += open_all(source)
            except InputError as error:
                errors.append(error)
            continue
        found = sorted(islice(Path(source).rglob("*"), input_limits.ARCHIVE_MEMBERS + 1))
        input_limits.check_limit("files", len(found), input_limits.ARCHIVE_MEMBERS)
        for path in found:
            name = path.relative_to(source)
            if path.is_file() and not any(part.startswith((".", "__MACOSX", "~$")) for part in name.parts):
                try:
                    files.append(File(name.as_posix(), open_file(path).data))
                except InputError as error:
                    errors.append(error)
    return files, errors


def _listed(sources: Any) -> list[Any]:
    several = isinstance(sources, Iterable) and not (
        isinstance(sources, str | bytes) or hasattr(sources, "read") or hasattr(sources, "shape")
    )
    return list(sources) if several else [sources]


def _included(paths: list[str]) -> list[File]:
    """What windIO files on this machine include. An upload has no path, and so reaches no other file."""
    seen, files = [os.path.realpath(path) for path in paths], []
    for path in seen:
        for name in re.findall(rb"!include +[\"']?([^\s\"'\0]+\.(?:ya?ml|nc))\b", open_file(path).data):
            other = os.path.realpath(os.path.join(os.path.dirname(path), os.fsdecode(name)))
            if other not in seen and os.path.isfile(other):
                seen.append(other)
                files.append(open_file(other))
    return files


def _stream_as_file(stream: IO[Any]) -> File:
    name = os.path.basename(str(getattr(stream, "name", "The file")))
    try:
        data = stream.read()
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {name}: {error}.") from None
    check_size(len(data), name)
    return File(name, data.encode(errors="replace") if isinstance(data, str) else data)


def _frame_as_file(frame: Any) -> File:
    """As CSV, so that a DataFrame gets the same guesses, checks and notes as a file."""
    import pandas as pd

    frame = pd.DataFrame(frame)
    if all(pd.api.types.is_number(label) for label in frame.columns):
        raise InputError("The DataFrame's columns need names, such as 'speed' and 'direction'.")
    labels = [label if isinstance(label, tuple) else (label,) for label in frame.columns]
    frame = frame.set_axis([" ".join(map(str, label)).strip() for label in labels], axis=1)
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        # The index goes last, so that the columns keep their numbers.
        index = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
        named = index.set_names("time") if index.dtype.kind == "M" and not index.name else index
        frame = pd.concat([frame.reset_index(drop=True), named.to_frame(index=False)], axis=1)
    text = frame.to_csv(index=False, float_format=lambda number: number_text(float(number)))
    return File("DataFrame", text.encode(errors="replace"))
