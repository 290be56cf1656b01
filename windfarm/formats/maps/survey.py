"""A map's shapes in metres, each with the part that it is to play, and the site that they make."""

from dataclasses import dataclass, replace
from functools import cached_property

import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_choice
from windfarm.core.notes import Note
from windfarm.core.words import counted
from windfarm.formats.maps.sorting import EXCLUSION, ROLES, SITE
from windfarm.site.land import DWELLING, KINDS, OTHER, Dwelling, Exclusion, Parcel, Site
from windfarm.site.shapes import Shape, polygons_of


@dataclass(frozen=True)
class Area:
    """One shape of a file, or `count` of a kind as one."""

    name: str
    geometry: BaseGeometry
    role: str
    buffer_m: float = 0.0
    limit_dba: float = 45.0
    barrier: bool = False
    kind: str = OTHER
    count: int = 1


@dataclass(frozen=True)
class Survey:
    areas: tuple[Area, ...]
    crs: str | None
    notes: tuple[Note, ...]
    roughness_m: float | None = None

    @cached_property
    def exclusions(self) -> tuple[Exclusion, ...]:
        """A dwelling's footprint is one too, so that distances count from its walls."""
        return tuple(
            Exclusion(
                a.name,
                Shape.of(a.geometry),
                a.buffer_m,
                a.barrier,
                a.kind if a.role == EXCLUSION else DWELLING,
            )
            for a in self.areas
            if a.role == EXCLUSION or (a.role == DWELLING and a.geometry.area)
        )

    @cached_property
    def dwellings(self) -> tuple[Dwelling, ...]:
        centres = [(area, area.geometry.centroid) for area in self.areas if area.role == DWELLING]
        return tuple(Dwelling(a.name, at.x, at.y, a.limit_dba, a.buffer_m) for a, at in centres)

    @cached_property
    def parcels(self) -> tuple[Parcel, ...]:
        found = [(a.name, polygons_of(a.geometry)) for a in self.areas if a.role == SITE and a.geometry.area]
        input_limits.check_limit("parcels", len(found), input_limits.FEATURES)
        return tuple(Parcel(name, Shape.of(shape)) for name, shape in found)

    @property
    def contents(self) -> str:
        """Such as `3 dwellings, 12 roads`."""
        nouns = {kind: kind.replace("-", " ") for kind in KINDS} | {
            "water": "river or lake",
            OTHER: "other exclusion",
        }
        counts = {
            kind: sum(a.count for a in self.areas if a.role == EXCLUSION and a.kind == kind) for kind in nouns
        }
        counts[DWELLING] = max(counts[DWELLING], len(self.dwellings))
        words = ", ".join(counted(count, nouns[kind]) for kind, count in counts.items() if count)
        return words.replace("river or lakes", "rivers or lakes")

    def site(self) -> Site:
        if not self.parcels:
            held = f" The file holds {self.contents}, which can be added to a site as exclusions."
            raise InputError(
                "None of the shapes is a site boundary. Mark at least one polygon as the site."
                + held * bool(self.contents)
            )
        outline = shapely.union_all([parcel.shape.geometry for parcel in self.parcels])
        parcels = self.parcels if len(self.parcels) > 1 else ()
        site = Site(
            Shape.of(outline), self.exclusions, dwellings=self.dwellings, crs=self.crs, parcels=parcels
        )
        if site.buildable.is_empty:
            raise InputError(
                "The exclusions cover the whole site. Check which shapes are marked as excluded."
            )
        return site


def with_roles(areas: list[Area], roles: dict[str, str]) -> list[Area]:
    """Overrule the guesses, by each shape's name."""
    names = {area.name for area in areas}
    for name, role in roles.items():
        check_choice("A shape's role", role, ROLES)
        if name not in names:
            known = ", ".join(f"'{area.name}'" for area in areas[:10])
            raise InputError(f"The file has no shape named '{name}'. It has {known}.")
    return [replace(area, role=roles[area.name]) if area.name in roles else area for area in areas]
