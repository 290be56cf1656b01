"""Finding the parts of a windIO plant, which may be spread over several files."""

from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.documents import netcdf
from windfarm.formats.documents.yaml_files import Include, is_yaml, load_yaml
from windfarm.formats.files import File

_LEVELS = 5
_KINDS = {
    "layouts": "layout",
    "layout_x": "layout",
    "boundaries": "boundary",
    "wind_resource": "wind",
    "performance": "turbine",
    "power_thrust_table": "turbine",
    "POW": "turbine",
}


def load(members: list[File]) -> dict[str, Any]:
    """The file that no other includes, with those that it includes and that were given with it."""
    by_name = {PurePosixPath(file.name).name: file for file in members}
    documents = {name: load_yaml(file) for name, file in by_name.items() if is_yaml(file)}
    included = {_name(each) for document in documents.values() for each in _includes(document, 0)}
    steps = 0

    def whole(value: Any, depth: int) -> Any:
        nonlocal steps
        steps += 1
        input_limits.check_limit("nested includes", depth, input_limits.DOCUMENT_NESTING)
        input_limits.check_limit("values", steps, input_limits.VERTICES)
        if isinstance(value, dict):
            return {key: whole(each, depth + 1) for key, each in value.items()}
        if isinstance(value, Include) and (name := _name(value)) in by_name:
            return whole(documents[name], depth + 1) if name in documents else netcdf.as_windio(by_name[name])
        return value

    top = whole(documents[min(documents, key=lambda name: name in included)], 0)
    if not isinstance(top, dict):
        raise InputError("This YAML file is neither a windIO plant nor a FLORIS turbine.")
    return top


def _name(include: Include) -> str:
    return PurePosixPath(include.path).name


def _includes(value: Any, depth: int) -> Iterator[Include]:
    if isinstance(value, Include):
        yield value
    elif isinstance(value, dict) and depth < _LEVELS:
        for each in value.values():
            yield from _includes(each, depth + 1)


def holders(document: Any, *keys: str, depth: int = 0) -> list[dict[str, Any]]:
    """The mappings that have one of these keys."""
    if not isinstance(document, dict) or depth > _LEVELS:
        return []
    if any(key in document and not isinstance(document[key], Include) for key in keys):
        return [document]
    return [found for each in document.values() for found in holders(each, *keys, depth=depth + 1)]


def required(document: dict[str, Any], what: str, *keys: str) -> list[dict[str, Any]]:
    if found := holders(document, *keys):
        return found
    if absent := [_name(each) for each in _includes(document, 0)]:
        raise InputError(
            f"The file includes {', '.join(absent[:4])}. Give them with it, or zip them together."
        )
    if "definitions" in document:
        raise InputError(
            "This is a file of the IEA Task 37 case studies. Use the same case as windIO, or CSV."
        )
    raise InputError(f"This YAML file has no {what} in the form of windIO or FLORIS. Export it as CSV.")


def kind_of(document: dict[str, Any]) -> str:
    return next((kind for key, kind in _KINDS.items() if holders(document, key)), "wind")


def first_layout(farm: dict[str, Any]) -> dict[str, Any]:
    layouts = farm["layouts"]
    if isinstance(layouts, dict) and "coordinates" not in layouts:  # windIO 1 names its layouts
        layouts = list(layouts.values())
    return dict(layouts[0] if isinstance(layouts, list) else layouts)


def crs_of(document: dict[str, Any]) -> str | None:
    """The layout's coordinate system, or else the boundary's."""
    places = [first_layout(farm)["coordinates"] for farm in holders(document, "layouts")]
    places += [
        each for site in holders(document, "boundaries") for each in site["boundaries"].get("polygons", [])
    ]
    return next((str(place["crs"]) for place in places if place.get("crs")), None)
