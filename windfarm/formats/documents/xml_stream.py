"""XML too large to hold as one tree."""

import re
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser
from xml.parsers import expat

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.files import File, decode

_PIECE_CHARACTERS = 1 << 16


def root_name(file: File) -> str:
    head = re.sub(rb"(?s)<!--.*?-->", b"", file.data[:8000].replace(b"\0", b""))
    found = re.search(rb"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)", head)
    return found[1].decode().lower() if found else ""


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2].lower()


def _text(file: File) -> str:
    # The declared encoding is often stale after a file is saved again, so the bytes decide.
    text = re.sub(r"^\s*(?:<\?xml[^>]*\?>)?", "", decode(file.data), count=1)
    if "<!ENTITY" in text:
        raise InputError("XML files with entity definitions are not accepted.")
    input_limits.check_limit("XML elements", text.count("<"), 2 * input_limits.MAP_VERTICES)
    return text


def visit_elements(file: File, visit: Callable[[str, dict[str, str]], None]) -> None:
    """Each one's name and attributes, in order. This is twice as fast as building them."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = visit
    try:
        parser.Parse(_text(file), True)
    except expat.ExpatError as error:
        raise InputError(f"The XML is damaged or cut short: {error}.") from None


def children_of_root(file: File) -> Iterator[Element]:
    """Each is whole when it is given, and is then forgotten."""
    text = _text(file)
    parser: Any = XMLPullParser(("start", "end"))
    root, depth = None, 0
    try:
        for start in range(0, len(text), _PIECE_CHARACTERS):
            parser.feed(text[start : start + _PIECE_CHARACTERS])
            for event, element in parser.read_events():
                root = element if root is None else root
                depth += 1 if event == "start" else -1
                if depth > input_limits.DOCUMENT_NESTING:
                    raise InputError(
                        f"The XML is nested more than {input_limits.DOCUMENT_NESTING} levels deep."
                    )
                if depth == 1 and event == "end":
                    yield element
                    root.remove(element)
        parser.close()
    except ParseError as error:
        raise InputError(f"The XML is damaged or cut short: {error}.") from None
