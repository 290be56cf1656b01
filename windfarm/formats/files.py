"""Files as bytes: opening, unpacking and decoding, within the limits."""

import codecs
import gzip
import io
import json
import os
import re
import secrets
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import defusedxml.ElementTree
from defusedxml import DefusedXmlException

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.words import counted, with_article
from windfarm.formats.tables.vocabulary import mentions
from windfarm.formats.unsupported import refuse_foreign

ARCHIVE_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_KINDS = {
    b"\x89HDF": "a NetCDF or HDF file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"PAR1": "a Parquet file",
    b"SQLite format 3": "a GeoPackage or SQLite database",
}


@dataclass(frozen=True)
class File:
    name: str
    data: bytes

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def is_text(self) -> bool:
        """Whether a table in it would be text."""
        return not self.is_workbook and not self.data.startswith(b"PAR1")

    @property
    def is_workbook(self) -> bool:
        if self.data.startswith(b"PK"):
            return b"xl/workbook" in self.data[-2_000_000:] and b"[Content_Types].xml" in self.data
        return self.data.startswith(b"\xd0\xcf\x11\xe0")


@contextmanager
def errors_about(name: str) -> Iterator[None]:
    """Say which file an error is about."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{name}:"):
            raise
        error.args = (f"{name}: {error}",)
        raise


def as_path(given: object) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"A file's path is needed here, not {with_article(type(given).__name__)}.")
    if "\0" in (name := os.fsdecode(given)):
        raise InputError("A file's path cannot hold a null character.")
    return Path(name)


def names_of(files: list[File]) -> str:
    first, others = files[0].name, len(files) - 1
    return f"{first} and {counted(others, 'other file')}" if others else first


def open_file(path: str | os.PathLike[str]) -> File:
    path = as_path(path)
    try:
        with path.open("rb") as stream:
            check_size(os.fstat(stream.fileno()).st_size, path.name)
            data = b"".join(_chunks(stream, input_limits.FILE_BYTES))
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}.") from None
    check_size(len(data), path.name)
    return File(path.name, data)


def write_file(path: str | os.PathLike[str], data: bytes) -> None:
    """Write all of it or none: an interrupted save leaves the old file whole."""
    target = Path(os.path.realpath(as_path(path)))
    partial = target.parent / f".{target.name[:100]}.{secrets.token_hex(4)}"
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or pipe cannot be replaced
            Path(path).write_bytes(data)
            return
        try:
            with partial.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def check_size(size_bytes: int, name: str) -> None:
    if size_bytes > input_limits.FILE_BYTES:
        raise InputError(f"{name} is larger than the limit of {input_limits.FILE_BYTES // 10**6} MB.")


def _chunks(stream: io.BufferedIOBase, most_bytes: int) -> Iterator[bytes]:
    """Read until the end, or just past `most_bytes`."""
    while most_bytes >= 0 and (chunk := stream.read(1 << 20)):
        most_bytes -= len(chunk)
        yield chunk


def _check_unpacked(size_bytes: int, room_bytes: int) -> None:
    if size_bytes > room_bytes:
        raise InputError(f"It unpacks to more than the limit of {input_limits.UNPACKED_BYTES // 10**6} MB.")


def zip_members(data: bytes, room_bytes: int = input_limits.UNPACKED_BYTES) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            input_limits.check_limit("files in the archive", len(members), input_limits.ARCHIVE_MEMBERS)
            _check_unpacked(sum(member.file_size for member in members), room_bytes)
            if any(member.flag_bits & 1 for member in members):
                raise InputError("The archive needs a password. Unpack it first.")
            if any(
                member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members
            ):
                raise InputError("The archive uses an unusual kind of compression. Unpack it first.")
            # Reading by the stated size keeps a member that lies about it from filling the memory.
            return {member.filename: archive.open(member).read(member.file_size + 1) for member in members}
    except InputError:
        raise
    except ARCHIVE_ERRORS:
        raise InputError("The archive is damaged or cut short.") from None


def _gunzip(data: bytes, room_bytes: int) -> bytes:
    try:
        # Measure first, so that refusing a huge file takes no memory.
        _check_unpacked(
            sum(map(len, _chunks(gzip.GzipFile(fileobj=io.BytesIO(data)), room_bytes))), room_bytes
        )
        return gzip.decompress(data)
    except InputError:
        raise
    except ARCHIVE_ERRORS:
        raise InputError("The gzip file is damaged or cut short.") from None


def unpack(files: list[File]) -> list[File]:
    """The files themselves, or what is in them if they are zip or gzip archives."""
    plain, room_bytes = [], input_limits.UNPACKED_BYTES
    waiting = [(file, 0) for file in files]
    while waiting:
        file, depth = waiting.pop(0)
        with errors_about(file.name):
            if not depth:
                check_size(len(file.data), "The file")
                if not file.data.strip():
                    raise InputError("The file is empty.")
                if len(files) == 1:  # among several, the readers pass over what they cannot use
                    refuse_foreign(file.name, file.data)
            zipped = file.data.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not file.is_workbook
            if not zipped and not file.data.startswith(b"\x1f\x8b"):
                plain.append(file)
                continue
            input_limits.check_limit("archives inside archives", depth + 1, input_limits.ARCHIVE_NESTING)
            members = (
                zip_members(file.data, room_bytes) if zipped else {file.stem: _gunzip(file.data, room_bytes)}
            )
            room_bytes -= sum(map(len, members.values()))
            inner = [
                File(name, data) for name, data in sorted(members.items()) if data and not _is_litter(name)
            ]
            if not inner:
                raise InputError("The archive is empty.")
            for member in inner:
                if len(inner) == 1 or member.suffix == ".gdbtable":
                    refuse_foreign(member.name, member.data)
            waiting += [(member, depth + 1) for member in inner]
            input_limits.check_limit("files", len(waiting) + len(plain), input_limits.ARCHIVE_MEMBERS)
    if not plain:
        raise InputError("No file was given.")
    return plain


def _is_litter(name: str) -> bool:
    return name.startswith("__MACOSX") or PurePosixPath(name).name.startswith((".", "Thumbs.db"))


def decode(data: bytes) -> str:
    """Text with `\\n` line ends, from UTF-8, UTF-16, UTF-32 or a Windows code page."""
    refuse_foreign("", data)
    if kind := next((kind for magic, kind in _BINARY_KINDS.items() if data.startswith(magic)), None):
        raise InputError(f"This is {kind}, which cannot be used here. Export the data as CSV or Excel.")
    text = _decode(data)
    head = text[:2000].rstrip("\0")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > max(2, len(head) // 50):
        raise InputError("This is not a text file. Export the data as CSV or Excel.")
    for stray in "\ufeff\0\x1a":
        text = text.replace(stray, "")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes) and head.count(0) < 0.6 * len(head):
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        if error.start >= len(data) - 3 and not data[: error.start].isascii():  # cut within a character
            return data.decode("utf-8", "ignore")
    # Lone accents and degree signs are too little to detect from; whole words of another script are not.
    if re.search(rb"[\x80-\xff]{4}", data[:100_000]):
        import charset_normalizer

        sample = b"\n".join(line for line in data[:100_000].splitlines() if not line.isascii())
        pages = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "big5"]
        if match := charset_normalizer.from_bytes(sample, cp_isolation=pages).best():
            return data.decode(match.encoding, "replace")
    return data.decode(max(("cp1252", "cp1254", "cp1250"), key=partial(_known_words, data[:3000])), "replace")


def _known_words(head: bytes, page: str) -> int:
    """Latin code pages differ in a few letters, and the right one spells words that we know."""
    words = set(re.findall(r"[^\W\d_]+", head.decode(page, "replace")))
    return sum(
        mentions(word, "speed", "direction", "year", "pressure") for word in words if not word.isascii()
    )


def _visible(data: bytes) -> bytes:
    """ASCII as it is in any Unicode encoding, less marks and space."""
    return data.translate(None, b"\0\xff\xfe\xef\xbb\xbf").strip()


def is_xml(file: File) -> bool:
    """A `.tab` file's title may begin with `<None>`, so one bracket is not enough."""
    head = _visible(file.data[:800])
    return head.startswith(b"<") and bool(re.match(rb"<[?!]|<\w+\s+\w+[:=]|<\w+>\s*<", head))


def is_json(file: File) -> bool:
    return bool(re.match(rb"(?:\[\s*)?{", _visible(file.data[:800])))


def parse_xml(data: bytes) -> Element:
    """An XML tree whose tags are in lower case and have no namespace."""
    # The declared encoding is often stale after a file is saved again, so the bytes decide.
    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", decode(data))
    input_limits.check_limit("XML elements", text.count("<"), input_limits.XML_ELEMENTS)
    # Prefixes mean nothing here, and map programs often use one without declaring it.
    text = re.sub(r"(?<=\s)\w{1,20}:\w{1,40}=\"[^\"<]*\"", "", re.sub(r"(</?)\w{1,20}:", r"\1", text))
    try:
        root: Element = defusedxml.ElementTree.fromstring(text.strip())
    except DefusedXmlException:
        raise InputError("XML files with entity definitions are not accepted.") from None
    except ParseError as error:
        raise InputError(f"The XML is damaged or cut short: {error}.") from None
    level = [root]
    for _ in range(input_limits.DOCUMENT_NESTING):
        for element in level:
            element.tag = element.tag.rpartition("}")[2].lower()
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"The XML is nested more than {input_limits.DOCUMENT_NESTING} levels deep.")
    return root


def load_json(text: str) -> Any:
    try:
        return json.loads(text)
    except RecursionError:
        raise InputError("The JSON is nested too deeply.") from None
    except ValueError as error:
        raise InputError(f"The JSON is damaged or cut short: {error}.") from None
