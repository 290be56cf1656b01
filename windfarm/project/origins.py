"""Where each input came from. That is recorded when it is set, and goes when it is replaced."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Annotated, Any

from windfarm.core.errors import check_choice
from windfarm.core.field_rules import Accepts, Text, default, note_of
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Value
from windfarm.finance.economics import AMOUNTS, COST_PRESETS, Economics

# With no record, an input is its owner's. `MISSING` is a stand-in, and `UNUSED` a file that gave nothing.
EXAMPLE, GENERIC, MISSING, FILE, UNUSED = SOURCES = ("example", "generic", "missing", "file", "unused")
NAME, SITE, PLACE, GROUND, HOUSES, MAPS = "name", "site", "place", "ground", "houses", "exclusions"
WIND, TURBINE, LAYOUT, NEIGHBOURS, PRICE, COSTS = "wind", "turbine", "layout", "neighbours", "price", "costs"
MAIN_COSTS = ("turbine_cost_per_kw", "installation_cost_per_kw", "operating_cost_per_kw_year")
# The field of a project that holds each part, and what of that field it is.
_HELD_IN: dict[str, tuple[str, Callable[[Any], object]]] = {
    NAME: ("name", str),
    SITE: ("site", lambda site: site.boundary),
    PLACE: ("site", lambda site: site.crs),
    GROUND: ("site", lambda site: site.terrain),
    HOUSES: ("site", lambda site: site.dwellings),
    MAPS: ("site", lambda site: site.exclusions),
    WIND: ("wind", lambda wind: wind.source),
    TURBINE: ("turbines", lambda turbines: turbines[0].name),
    LAYOUT: ("layout", lambda layout: layout),
    NEIGHBOURS: ("neighbours", lambda layout: layout),
    PRICE: ("economics", lambda economics: economics.price_per_mwh),
}
HOLDERS = frozenset(field for field, _ in _HELD_IN.values())


class Origin(Value):
    """`name` is the file's or the preset's. `amounts` are the costs that are still that preset's."""

    part: str
    source: str
    name: Text = default("")
    notes: Accepts[tuple[Annotated[Note, note_of(Kind.MAP_FILE)], ...], Iterable[str]] = default(())
    amounts: Accepts[tuple[str, ...], Iterable[str]] = default(())

    def _check(self) -> None:
        check_choice("An input", self.part, (*_HELD_IN, COSTS))
        check_choice("An input's source", self.source, SOURCES)
        if self.part == COSTS:
            check_choice("The preset", self.name, COST_PRESETS)
        for amount in self.amounts:
            check_choice("An amount", amount, AMOUNTS)


@cache
def of_preset(name: str) -> tuple[Origin, Origin]:
    return Origin(PRICE, GENERIC, name), Origin(COSTS, GENERIC, name, amounts=AMOUNTS)


def of_economics(economics: Economics) -> tuple[Origin, ...]:
    """For money that is given whole, and so says nothing of itself: what it has of a preset is generic."""

    def shared(name: str) -> tuple[str, ...]:
        return tuple(
            each for each in AMOUNTS if getattr(economics, each) == getattr(COST_PRESETS[name][0], each)
        )

    name = max(COST_PRESETS, key=lambda each: len(shared(each)))
    price, costs = of_preset(name)
    found = [price] * (economics.price_per_mwh == COST_PRESETS[name][0].price_per_mwh)
    return (*found, costs if shared(name) == AMOUNTS else costs.replace(amounts=shared(name)))


def still_true(origins: tuple[Origin, ...], old: Any, new: Any) -> tuple[Origin, ...]:
    """Those of one project that hold for another which was made from it."""

    def holds(part: str) -> bool:
        field, of = _HELD_IN[part]
        return getattr(old, field) is getattr(new, field) or of(getattr(old, field)) == of(
            getattr(new, field)
        )

    kept = []
    for origin in origins:
        if origin.part == COSTS:
            same = tuple(a for a in origin.amounts if getattr(old.economics, a) == getattr(new.economics, a))
            kept.append(origin if same == origin.amounts else origin.replace(amounts=same))
        elif holds(origin.part) and (origin.source != UNUSED or holds(SITE)):
            kept.append(origin)
    return tuple(kept)
