"""The wake model that a windIO plant asks for, and what of the plant we leave out."""

from collections.abc import Iterator
from typing import Any

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.formats.documents import windio
from windfarm.formats.documents.yaml_files import expecting
from windfarm.wakes.models import DEFAULT_MODEL, WAKE_MODELS, WakeModel

WAKE_NAMES = {"jensen": "Jensen", "gaussian": "Bastankhah2014", "turbopark": "TurbOPark"}
_SCHEMA_GROWTH = 0.04
# Settings of an analysis that ask for just what our model does anyway.
_ALL_MODELS = {"blockage_model.name": "None", "deflection_model.name": "None", "axial_induction_model": "1D"}
_SQUARED = {
    "superposition_model.ws_superposition": "Squared",
    "wind_deficit_model.use_effective_ws": False,
    "turbulence_model.name": "None",
}
_AS_OURS = {
    "jensen": _SQUARED,
    "gaussian": _SQUARED | {"wind_deficit_model.ceps": 0.2, "rotor_averaging.wake_averaging": "center"},
    "turbopark": _SQUARED | {"wind_deficit_model.ceps": 0.25},
    DEFAULT_MODEL: {
        "wind_deficit_model.ceps": 0.2,
        "wind_deficit_model.use_effective_ws": True,
        "turbulence_model.name": "CrespoHernandez",
        "superposition_model.ws_superposition": "Linear",
        "superposition_model.ti_superposition": "Max",
    },
}
# The keys that are read, by a key that marks their part of the plant.
_READ = {
    "wind_farm": {"name", "site", "wind_farm", "attributes"},
    "boundaries": {"name", "boundaries", "exclusions", "energy_resource"},
    "layouts": {"name", "layouts", "turbines", "turbine_types", "electrical_substations"},
    "wind_direction": {
        *("time", "wind_direction", "wind_speed", "wind_turbine", "x", "y", "height", "reference_height"),
        *("probability", "sector_probability", "weibull_a", "weibull_k"),
        *("turbulence_intensity", "shear", "z0", "density"),
    },
}
_NAMED = 12


def wake_of(document: dict[str, Any]) -> WakeModel:
    """The schema has k = k_a + k_b × TI. A plant that gives neither gets our model's own rate."""
    if not (analyses := windio.holders(document, "wind_deficit_model")):
        return WakeModel()
    with expecting("windIO wake model"):
        model = analyses[0]["wind_deficit_model"]
        name = next((ours for ours, theirs in WAKE_NAMES.items() if theirs == model.get("name")), None)
        if name is None:
            raise InputError(
                f"We have no wake model like {str(model.get('name'))[:40]}. "
                "Give the plant's parts one by one."
            )
        growth = model.get("wake_expansion_coefficient") or {}
        per_turbulence = float(growth.get("k_b") or 0.0)
        decay = growth.get("k_a", _SCHEMA_GROWTH if per_turbulence else None) or None
        is_waked = bool(per_turbulence) and not growth.get("free_stream_ti")
        if name == "gaussian" and (is_waked or model.get("use_effective_ws")):
            name = DEFAULT_MODEL
        differing = list(_differing(analyses[0], _ALL_MODELS | _AS_OURS[name]))
    if per_turbulence and is_waked != (name == DEFAULT_MODEL):
        differing.insert(0, f"k_b on the {'waked' if is_waked else 'free'} wind's turbulence")
    preset = WAKE_MODELS[name]
    if per_turbulence and (decay, per_turbulence) == (preset.decay, preset.decay_per_turbulence):
        decay, per_turbulence = None, 0.0
    text = f"Our {preset.title} model stands in for the plant's, and does not follow: {_listed(differing)}."
    return WakeModel(name, decay, decay_per_turbulence=per_turbulence, notes=[text] * bool(differing))


def _differing(analysis: dict[str, Any], ours: dict[str, Any]) -> Iterator[str]:
    taken = ("wind_deficit_model.name", "wind_deficit_model.wake_expansion_coefficient")
    for part, settings in analysis.items():
        pairs = settings.items() if isinstance(settings, dict) else [("", settings)]
        for key, value in pairs:
            path = f"{part}.{key}".rstrip(".")
            if path not in taken and part != "HPC_config" and ours.get(path) != value:
                yield f"{path} {str(value)[:20]}"


def left_out_notes(document: dict[str, Any]) -> list[Note]:
    left_out = [
        str(key)
        for marker, read in _READ.items()
        for part in windio.holders(document, marker)[:1]
        for key in part
        if key not in read
    ]
    for farm in windio.holders(document, "layouts")[:1]:
        if isinstance(farm["layouts"], list) and farm["layouts"][1:]:
            left_out.append("every layout but the first")
    text = f"These parts of the windIO plant are left out: {_listed(left_out)}."
    return [Kind.LEFT_OUT.minor(text)] if left_out else []


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED} more" * (len(names) > _NAMED)
    return ", ".join(name[:60] for name in names[:_NAMED]) + more
