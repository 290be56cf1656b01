"""From a project as an earlier release saved it to today's, with the same figures."""

import dataclasses
import hashlib
import re
from numbers import Real

import numpy as np
import shapely

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind
from windfarm.core.values import Floats, Value
from windfarm.energy.conditions import conditions, edges_for
from windfarm.exchange.examples import EXAMPLES, example
from windfarm.finance.economics import BY_THE_METRE, UNLESS_QUOTED
from windfarm.network.specification import Network
from windfarm.project import origins, suggestions
from windfarm.project.origins import Origin
from windfarm.project.project import Project, is_elsewhere, rules_of
from windfarm.site.land import FARMLAND_M, SIMPLE
from windfarm.site.land_cover import ROUGHEST_M, WATER_M
from windfarm.turbines.turbine import Turbine, guessed_sound_dba
from windfarm.wakes.models import AUTOMATIC
from windfarm.wakes.tables import Variant
from windfarm.wind.climate import Climate
from windfarm.wind.seasons import season_weights
from windfarm.wind.source import Wind
from windfarm.wind.table import WindTable, table_of_records
from windfarm.wind.uncertainty import source_kind

# Saved in place of a frontier's fingerprint while that holds, so that fingerprints are free to change.
CURRENT = "current"
# Fields are only ever added at the end. These are the values that have had, or may have, more since.
_VERSION_1_FIELDS = {"Site": 10, "Exclusion": 3, "Dwelling": 4, "Turbine": 13, "Layout": 5, "WindTable": 3}
_VERSION_1_UNCERTAINTIES = [
    *(("Wind measurement", 0.05), ("Long-term wind", 0.05), ("Height and terrain", 0.06)),
    *(("Wakes", 0.03), ("Power curve and losses", 0.04)),
]
_VERSION_2_SOUND_DBA = 105.0
_VERSION_1_PRESET = ("title", "shape", "decay", "overlap", "expanded_radius", "deficit_scale", "fixed_ct")


def from_version_1(project: Project) -> Project:
    """Version 1 named no model for `auto`, kept notes as bare text, and fingerprinted its frontier."""
    notes = [
        Kind.ATLAS_LEVEL.minor(note) if note.startswith("The atlas is read") else note
        for note in project.wind.notes
    ]
    project = project.replace(
        wind=project.wind.replace(notes=notes), scenarios=tuple(map(from_version_1, project.scenarios))
    )
    if project.wake.name == AUTOMATIC:
        at_sea = project.site.roughness_m <= 0.001 and not project.wake.decay
        wake = project.wake.replace(name="turbopark" if at_sea else "jensen")
        project = project.replace(wake=wake, kept_models=(suggestions.WAKE,))
    if project.wind.reference is not None:
        wind = project.wind.replace(long_term_shape=False)
        project = project.replace(wind=wind, kept_models=(*project.kept_models, suggestions.LONG_TERM))
    if [
        (share.name, share.fraction) for share in project.economics.uncertainties
    ] == _VERSION_1_UNCERTAINTIES:
        project = project.replace(kept_models=(*project.kept_models, suggestions.UNCERTAINTY))
    project = project.replace(
        network=Network(routed=False), kept_models=(*project.kept_models, suggestions.NETWORK)
    )
    was_current = project.frontier and project.frontier.basis == _version_1_basis(project)
    project = _with_old_substation(project)
    if project.frontier and was_current:
        project = project.replace(frontier=project.frontier.replace(basis=CURRENT))
    return project


def _with_old_substation(project: Project) -> Project:
    """The default one stood on the nearest edge of the usable ground, and the cables' cost follows it."""
    site, middle = project.site, shapely.Point(project.site.centre_m)
    if (
        site.substation_m
        or site.buildable.is_empty
        or site.buildable.contains(middle)
        or is_elsewhere(project)
    ):
        return project
    placed = project.replace(
        site=site.replace(substation_m=shapely.shortest_line(middle, site.buildable).coords[1])
    )
    gaps_m = np.hypot(*(project.layout.points_m - placed.site.substation_m).T)
    return project if (gaps_m < rules_of(project).clearances_m(project.layout)).any() else placed


def from_version_2(project: Project) -> Project:
    """It had one noise method, priced towers by the metre, paid fixed costs in full, and kept no origins."""
    site, economics = project.site, project.economics.replace(fixed_cost_full_kw=0, grid_cost_full_kw=0)
    if source_kind(project.wind) == "model":
        project = project.replace(
            wind=_as_it_was_read(project.wind), kept_models=(*project.kept_models, suggestions.MODEL_WIND)
        )
    quotes_any_tower = any(t.quote_per_kw is not None for t in project.turbines)
    project = project.replace(
        site=site.replace(noise_method=SIMPLE, roughness_is_known=site.roughness_m != FARMLAND_M),
        economics=economics.replace(tower_pricing=UNLESS_QUOTED if quotes_any_tower else BY_THE_METRE),
        turbines=tuple(map(_corrected, project.turbines)),
        kept_models=(*project.kept_models, suggestions.NOISE, suggestions.TOWERS, suggestions.SIZE),
        origins=_likely_origins(project),
        scenarios=tuple(map(from_version_2, project.scenarios)),
    )
    if project.frontier and project.frontier.basis == CURRENT and not _keeps_todays_rules(project):
        project = project.replace(frontier=project.frontier.replace(basis=""))
    return project


def _as_it_was_read(wind: Wind) -> Wind:
    """Only one class of an atlas was kept, and only its note says which."""
    stated = re.search(r"over a roughness of ([\d.]+) m", " ".join(wind.notes))
    own_m = min(max(float(stated[1]), WATER_M), ROUGHEST_M) if stated else None
    return wind.replace(follows_ground=False, source_kind="model", roughness_m=own_m)


def _likely_origins(project: Project) -> list[Origin]:
    """What it shares with an example is taken to be from there, unless its owner had confirmed it."""
    examples, site = [example(name) for name in EXAMPLES], project.site
    is_borrowed = {
        origins.SITE: any(
            (site.boundary, site.cell_m) == (each.site.boundary, each.site.cell_m) for each in examples
        ),
        origins.WIND: any(project.wind.source == each.wind.source for each in examples),
        origins.GROUND: bool(site.terrain) and site.terrain == example("hills").site.terrain,
    }
    found = [Origin(part, origins.EXAMPLE) for part in is_borrowed if is_borrowed[part]]
    return [
        each for each in (*found, *(project.origins or ())) if each.part.capitalize() not in project.confirmed
    ]


def _corrected(turbine: Turbine) -> Turbine:
    if turbine.source.endswith("E-141/4200") and turbine.iec_class == "IIA":
        turbine = turbine.replace(iec_class="IIIA")
    if turbine.sound_power_dba == _VERSION_2_SOUND_DBA and turbine.source == "Uploaded curve":
        return turbine.replace(sound_power_dba=None)
    is_guess = turbine.sound_power_dba in (_VERSION_2_SOUND_DBA, guessed_sound_dba(turbine.rated_kw))
    return turbine.replace(sound_is_guessed=is_guess)


def _keeps_todays_rules(project: Project) -> bool:
    assert project.frontier
    try:
        return not any(rules_of(project).violations(layout) for layout in project.frontier.layouts)
    except InputError:
        return False


class _Verbatim(str):
    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def _version_1_basis(project: Project) -> str | None:
    """It hashed computed numbers, so on another processor a frontier may count as stale, as it did then."""
    site = project.site
    try:
        found = conditions(
            project.wind, project.turbines, project.turbines[:1], project.wake, site.roughness_m
        )
    except InputError:
        return None
    wakes, climate = found.wakes, found.climate
    turbines = tuple(turbine.at_density(climate.air.density_kg_m3) for turbine in project.turbines)
    ratios = (climate.speed_ratio(climate.hub_height_m, turbine.hub_height_m) for turbine in turbines)
    edges_ms = edges_for(
        [Variant(t, t.hub_height_m, ratio) for t, ratio in zip(turbines, ratios, strict=True)]
    )
    preset = ", ".join(f"{name}={getattr(wakes.preset, name)!r}" for name in _VERSION_1_PRESET)
    settings = f"Wakes(preset=Preset({preset}), decay={wakes.decay!r}, turbulence={wakes.turbulence!r})"
    key = _version_1_digest(
        _version_1_table(climate, edges_ms),
        turbines,
        _Verbatim(settings),
        site.true_north_deg,
        (climate.shear[0], climate.roughness_m),
    )
    return _version_1_digest(
        project.site, key, project.neighbours, project.layout.take(project.layout.locked)
    )


def _version_1_table(climate: Climate, edges_ms: Floats) -> WindTable:
    """A calm kept the direction that its vane gave, and was left out without one."""
    if not climate.measured or not climate.measured.records.calm.any():
        return climate.table(edges_ms)
    records = climate.measured.records
    used = records.used & np.isfinite(records.vane_deg)
    if not used.any():
        return climate.table(edges_ms)
    weights = season_weights(climate.measured.series, used)[0]
    return table_of_records(
        records.speed_ms[used] * climate.speed_factor, records.vane_deg[used], weights, edges_ms
    )


def _version_1_digest(*parts: object) -> str:
    """Frozen, unlike `core.values.digest`, which is free to change."""
    pieces = []
    for part in parts:
        if isinstance(part, np.ndarray):
            pieces.append(f"{part.dtype}{part.shape}".encode() + part.tobytes())
        elif isinstance(part, Value):
            name = type(part).__name__
            fields = dataclasses.fields(part)[: _VERSION_1_FIELDS.get(name)]
            pieces.append(_version_1_digest(name, *(getattr(part, field.name) for field in fields)).encode())
        elif isinstance(part, tuple):
            pieces.append(_version_1_digest(*part).encode())
        else:
            pieces.append(ascii(float(part) if isinstance(part, Real) else part).encode())
    return hashlib.sha256(b"".join(piece + b"\0" for piece in pieces)).hexdigest()[:32]
