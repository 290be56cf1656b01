"""The turbines that come with the product."""

import difflib
import json
import math
import re
from collections.abc import Iterable
from functools import cache
from typing import Annotated

from pydantic import BeforeValidator

from windfarm.core.errors import InputError
from windfarm.core.field_rules import Text
from windfarm.core.paths import DATA
from windfarm.core.values import argument
from windfarm.turbines.classes import parse_class
from windfarm.turbines.generic import SMALLEST_AT_SEA_KW, SOURCE, sold_sizes, with_assumed_class
from windfarm.turbines.turbine import Turbine

_REFERENCE_FILE, _MAKERS_FILE = "turbines.json", "makers-turbines.json"
_SMALLER_AT_SEA = ("Adwen M5000", "Senvion 6.", "Siemens SWT-3.6-120", "NREL offshore", "NREL 5 MW")


@cache
def _listed(file_name: str) -> tuple[Turbine, ...]:
    turbines = (Turbine(**entry) for entry in json.loads((DATA / file_name).read_text(encoding="utf-8")))
    return tuple(sorted(turbines, key=_smallest_first))


def _smallest_first(turbine: Turbine) -> tuple[float, str]:
    return turbine.rated_kw, turbine.name


@cache
def catalogue() -> tuple[Turbine, ...]:
    """Every built-in turbine, smallest first. Each names its source."""
    return tuple(sorted(_listed(_REFERENCE_FILE) + _listed(_MAKERS_FILE) + sold_sizes(), key=_smallest_first))


def is_for_sea(turbine: Turbine) -> bool:
    return turbine.rated_kw >= SMALLEST_AT_SEA_KW or turbine.name.startswith(_SMALLER_AT_SEA)


def is_for_sale(turbine: Turbine) -> bool:
    """Of the catalogue's: a maker's or a generic one, and not that of a paper, a benchmark or a study."""
    return turbine.source == SOURCE or (bool(turbine.maker) and not turbine.source.startswith("PyWake"))


def is_own(turbine: Turbine) -> bool:
    """Whether a user gave it, or changed more of a listed one than its tower."""
    listed = next((each for each in catalogue() if each.name == turbine.name), None)
    if listed is None or listed.diameter_m != turbine.diameter_m:
        return True
    return turbine.on_tower(listed.hub_height_m) not in (
        listed,
        with_assumed_class(listed, is_for_sea(listed)),
    )


def filtered(
    turbines: Iterable[Turbine],
    maker: str = "",
    iec_class: str = "",
    sizes_mw: tuple[float, float] = (0, math.inf),
) -> list[Turbine]:
    """Those of a maker and a size whose class has the parts that `iec_class` names, such as `II` or `IIA`."""
    wanted = parse_class(iec_class)
    return [
        turbine
        for turbine in turbines
        if _key(maker) in _key(turbine.maker)
        and all(part in ("", own) for part, own in zip(wanted, turbine.design_class, strict=True))
        and sizes_mw[0] <= turbine.rated_kw / 1000 <= sizes_mw[1]
    ]


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def _named(wanted: str, turbines: tuple[Turbine, ...]) -> list[Turbine]:
    exact = [turbine for turbine in turbines if _key(turbine.name) == wanted]
    return exact or [turbine for turbine in turbines if wanted and wanted in _key(turbine.name)]


def find_turbine(name: str) -> Turbine:
    """By its name, or a part of it that only one has. Case and punctuation do not matter."""
    name = argument(Text, name, "A turbine's name")
    wanted = _key(name)
    # A short name keeps the meaning that it had before more machines joined.
    matches = (
        _named(wanted, _listed(_REFERENCE_FILE))
        or _named(wanted, _listed(_MAKERS_FILE))
        or _named(wanted, catalogue())
    )
    # The papers' simplified machines yield to the real ones of the same name.
    real = [turbine for turbine in matches if not turbine.cubic]
    if len(matches) == 1 or len(real) == 1:
        return (real or matches)[0]
    if matches:
        raise InputError(f"'{name}' could be any of: {'; '.join(turbine.name for turbine in matches)}.")
    close = difflib.get_close_matches(name, [turbine.name for turbine in catalogue()], cutoff=0.4)
    hint = f" Did you mean {' or '.join(map(repr, close))}?" if close else ""
    raise InputError(
        f"There is no turbine or file named '{name}'.{hint} `windfarm turbines` lists the catalogue."
    )


TurbineOrName = Annotated[
    Turbine, BeforeValidator(lambda given: find_turbine(given) if isinstance(given, str) else given)
]
