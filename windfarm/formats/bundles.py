"""A heap of files, sorted into those that belong together, each with a guess at what it is for."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import shapely

from windfarm.core.errors import InputError
from windfarm.formats.documents.yaml_files import is_yaml
from windfarm.formats.files import File, errors_about, unpack
from windfarm.formats.kinds import guess_kind
from windfarm.formats.maps import gis, registers
from windfarm.formats.maps.features import shapes_of
from windfarm.formats.maps.points import REGISTER_ROWS, Axes, column_named
from windfarm.formats.maps.shape_tables import lists_houses
from windfarm.formats.maps.sorting import SITE, TURBINE, kind_named, sort_of
from windfarm.formats.tables.reader import read_tables
from windfarm.formats.tables.vocabulary import mentions
from windfarm.formats.unsupported import refuse_foreign
from windfarm.site.land import DWELLING

BOUNDARY, PARCELS, MAP, HOUSES, LAYOUT, NEIGHBOURS = (
    "boundary",
    "parcels",
    "map",
    "houses",
    "layout",
    "neighbours",
)
WIND, REFERENCE, TERRAIN, RESOURCE = "wind", "reference", "terrain", "resource"
COVER, CURVE, PRICES, UNUSED = "land-cover", "turbine", "prices", "unused"
# In the order in which they are put into a project.
USES = {
    BOUNDARY: "The site's boundary",
    PARCELS: "Parcels of the site",
    CURVE: "A turbine",
    LAYOUT: "Your layout",
    MAP: "A map of what to avoid",
    HOUSES: "Houses",
    NEIGHBOURS: "Neighbours' turbines",
    WIND: "The wind",
    REFERENCE: "A long-term reference",
    COVER: "Land cover",
    TERRAIN: "Ground heights",
    RESOURCE: "A wind resource map",
    PRICES: "Market prices",
    UNUSED: "Not used",
}
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".sbn", ".sbx", ".qmd", ".qix", ".tfw", ".ovr")
_ABOUT = re.compile(
    r"(?i)(?:^|/)(?:read.?me|licen[cs]e|eula|copyright)[^/]*$|\.(?:md|pdf|docx?|pptx?|png|jpe?g|html?|xsd|(?:aux|shp|tif)\.xml)$"
)


@dataclass(frozen=True)
class Bundle:
    """Files that are read as one. `use` is a key of `USES`, and `is_chosen` if the user said so.

    `rank` orders rivals for one use, the likeliest first. `trouble` is why it cannot be used.
    """

    files: tuple[File, ...]
    use: str
    is_chosen: bool = False
    rank: float = 0.0
    has_turbines: bool = False
    trouble: str = ""

    @property
    def name(self) -> str:
        return PurePosixPath(self.files[0].name).name


def bundles_of(files: list[File]) -> list[Bundle]:
    """In the order of their names, so that the order in which they came changes nothing."""
    found, members = [], []
    for file in files:
        try:
            is_whole = file.suffix == ".kmz" or bool(_ABOUT.search(file.name))
            members += [file] if is_whole else _members(file)
        except InputError as error:
            found.append(Bundle((file,), UNUSED, trouble=str(error)))
    groups = _grouped(
        sorted({(each.name, each.data): each for each in members}.values(), key=lambda each: each.name)
    )
    return sorted([*found, *map(_guessed, groups)], key=lambda bundle: bundle.name)


def _members(file: File) -> list[File]:
    """An archive's may have the same names as another's."""
    members = unpack([file])
    if len(members) == 1 or file.suffix != ".zip":
        return (
            [File(file.name, members[0].data)]
            if members[0].suffix == ".kml" and file.suffix == ".zip"
            else members
        )
    return [File(f"{file.name}/{each.name}", each.data) for each in members]


def _grouped(members: list[File]) -> list[tuple[File, ...]]:
    def base(file: File) -> str:
        return file.name.lower().removesuffix(file.suffix)

    texts = b" ".join(file.data for file in members if is_yaml(file))
    included = {
        PurePosixPath(name.decode(errors="replace")).name
        for name in re.findall(rb"!include +[\"']?([^\s\"']+)", texts)
    }
    parts = [file for file in members if PurePosixPath(file.name).name in included]
    heads = [file for file in members if file.suffix not in _COMPANIONS and file not in parts]
    groups = [
        (
            head,
            *(each for each in members if each.suffix in _COMPANIONS and base(each) == base(head)),
            *parts * is_yaml(head),
        )
        for head in heads
    ]
    taken = {file.name for group in groups for file in group}
    return groups + [(file,) for file in members if file.name not in taken]


def _guessed(files: tuple[File, ...]) -> Bundle:
    head = files[0]
    if _ABOUT.search(head.name) or head.suffix in _COMPANIONS:
        return Bundle(files, UNUSED)
    try:
        with errors_about(head.name):
            refuse_foreign(head.name, head.data)
            bundle = Bundle(files, guess_kind(list(files)))
            if bundle.use not in (BOUNDARY, LAYOUT) or is_yaml(head):
                return bundle
            members, name = (
                unpack(list(files)),
                re.sub(r"\.\w+(?=/|$)", "", "/".join(head.name.split("/")[-2:])),
            )
            return (
                _of_map(bundle, members, name) if gis.is_gis(members) else _of_table(bundle, members[0], name)
            )
    except InputError as error:
        return Bundle(files, UNUSED, trouble=str(error))


def _of_map(bundle: Bundle, members: list[File], name: str) -> Bundle:
    features = gis.read_features(members, Axes())[0]
    dimensions = shapely.get_dimensions(shapes_of(features)).tolist()
    sorts = [
        sort_of(each, dimension, members[0].stem)
        for each, dimension in zip(features, dimensions, strict=True)
    ]
    has_turbines = any(sort.passed_over == TURBINE for sort in sorts)
    if all(sort.role == DWELLING or (sort.role is None and sort.kind == DWELLING) for sort in sorts):
        return replace(bundle, use=HOUSES)
    if bundle.use == LAYOUT:
        is_theirs = has_turbines or len(features) > REGISTER_ROWS or mentions(name, "neighbour")
        return replace(bundle, use=NEIGHBOURS if is_theirs else LAYOUT)
    stated = sum(sort.role == SITE for sort in sorts)
    unsaid = sum(
        sort.role is None and dimension > 0 for sort, dimension in zip(sorts, dimensions, strict=True)
    )
    if not (stated or unsaid) or (not stated and _names_an_obstacle(name)):
        return replace(bundle, use=MAP, has_turbines=has_turbines, rank=(stated + unsaid > 0) * 1.0)
    return replace(bundle, rank=_rank_as_site(name, stated, stated + unsaid))


def _of_table(bundle: Bundle, file: File, name: str) -> Bundle:
    table = read_tables(file)[0]
    if lists_houses(table, file.stem):
        return replace(bundle, use=HOUSES)
    if _names_an_obstacle(name):
        return replace(bundle, use=MAP, rank=1.0)
    if bundle.use == BOUNDARY:
        return replace(bundle, rank=_rank_as_site(name, 0, 1))
    is_register = len(table) > REGISTER_ROWS or column_named(table, registers.REMOVAL) is not None
    return replace(bundle, use=NEIGHBOURS if is_register or mentions(name, "neighbour") else LAYOUT)


def _names_an_obstacle(name: str) -> bool:
    stem = PurePosixPath(name).name
    return mentions(stem, "exclusion") or (
        not mentions(stem, "site") and bool(mentions(stem, "obstacle") or kind_named(stem))
    )


def _rank_as_site(name: str, stated: int, polygons: int) -> float:
    stem = PurePosixPath(name).name
    return (
        3 * mentions(stem, "parcels")
        - 2 * mentions(stem, "site")
        - 2 * (0 < stated < 20)
        + min(polygons, 100) / 50
    )
