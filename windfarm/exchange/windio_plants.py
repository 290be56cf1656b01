"""A project as a windIO wind energy system, and back."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.exchange import placed_turbines
from windfarm.exchange.windio_wakes import WAKE_NAMES, left_out_notes, wake_of
from windfarm.formats.documents import windio
from windfarm.formats.files import File, errors_about, unpack
from windfarm.formats.maps.boundaries import parse_survey
from windfarm.formats.maps.points import Axes
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.turbines.curves import tidy, to_turbine
from windfarm.formats.turbines.programs import read_documents
from windfarm.formats.wind.climates import parse_wind
from windfarm.formats.wind.options import WindOptions
from windfarm.formats.wind.resources import log_law_exponent
from windfarm.project.evaluation import Evaluation
from windfarm.project.origins import FILE, LAYOUT, SITE, Origin
from windfarm.project.project import Project, conditions_of
from windfarm.site.shapes import Circle, rings_of
from windfarm.turbines.turbine import Turbine
from windfarm.wakes.models import DEFAULT_MODEL, WAKE_MODELS, WakeSettings


def _windio_turbine(turbine: Turbine, hub_height_m: float) -> dict[str, Any]:
    speeds_ms = turbine.speeds_ms
    if turbine.cubic:
        speeds_ms = np.union1d(speeds_ms, np.arange(speeds_ms[0], speeds_ms[-1], 0.1).round(1))
    return {
        "name": turbine.name,
        "performance": {
            "power_curve": {
                "power_values": (1000 * turbine.power_at(speeds_ms)).tolist(),
                "power_wind_speeds": speeds_ms.tolist(),
            },
            "Ct_curve": {
                "Ct_values": turbine.ct_at(speeds_ms).tolist(),
                "Ct_wind_speeds": speeds_ms.tolist(),
            },
        },
        "hub_height": float(hub_height_m),
        "rotor_diameter": float(turbine.diameter_m),
    }


def _windio_polygons(areas: list[BaseGeometry], crs: str | None) -> dict[str, Any]:
    rings = [rings_of(piece)[0] for area in areas for piece in _without_holes(area)]
    named = {"crs": crs} if crs else {}
    return {"polygons": [{"x": ring[:-1, 0].tolist(), "y": ring[:-1, 1].tolist(), **named} for ring in rings]}


def _without_holes(area: BaseGeometry) -> list[BaseGeometry]:
    """windIO's polygons have none, so an area is cut into strips through each."""
    parts = [part for part in shapely.get_parts(area) if part.area]
    cuts_m = [shapely.Polygon(hole).point_on_surface().x for part in parts for hole in part.interiors]
    if not cuts_m:
        return parts
    west, south, east, north = area.bounds
    strips = [
        shapely.box(left, south, right, north) for left, right in pairwise(sorted({west, east, *cuts_m}))
    ]
    return [part for part in shapely.get_parts(shapely.intersection(area, strips)) if part.area]


def windio_plant(result: Evaluation) -> bytes:
    """A windIO wind energy system. Its directions are map bearings, and its curves are for the site's air."""
    import yaml

    project, site, conditions = result.project, result.project.site, conditions_of(result.project)
    table, fleet = conditions.table, conditions.fleet(project.layout)
    parts = list(shapely.get_parts(site.boundary.geometry))
    boundaries = _windio_polygons([shapely.Polygon(part.exterior) for part in parts], site.crs)
    if isinstance(circle := site.boundary, Circle):
        boundaries = {
            "circle": {
                "center": {"x": float(circle.x_m), "y": float(circle.y_m)},
                "radius": float(circle.radius_m),
            }
        }
    order = np.argsort(conditions.map_directions_deg)
    resource = {
        "wind_direction": conditions.map_directions_deg[order].tolist(),
        "wind_speed": table.speeds_ms.tolist(),
        "probability": {
            "data": table.probability[order].round(12).tolist(),
            "dims": ["wind_direction", "wind_speed"],
        },
        "turbulence_intensity": {"data": float(conditions.wakes.turbulence), "dims": []},
        "reference_height": float(conditions.climate.hub_height_m),
    }
    # windIO's shear is a power law. The log law is its slope at the hub, with the roughness beside it.
    hub_m, exponent = float(conditions.climate.hub_height_m), conditions.climate.shear[0]
    exponent = log_law_exponent(hub_m, site.roughness_m) if exponent is None else exponent
    resource |= {
        "shear": {"alpha": float(exponent), "h_ref": hub_m},
        "z0": {"data": float(site.roughness_m), "dims": []},
    }
    place = {
        "name": project.name,
        "boundaries": boundaries,
        "energy_resource": {"name": project.wind.name, "wind_resource": resource},
    }
    holes = [
        shapely.Polygon(hole).difference(site.boundary.geometry) for part in parts for hole in part.interiors
    ]
    if excluded := holes + [part for part in shapely.get_parts(site.excluded) if part.area]:
        place["exclusions"] = _windio_polygons(excluded, site.crs)
    places = {"x": project.layout.x_m.tolist(), "y": project.layout.y_m.tolist()} | (
        {"crs": site.crs} if site.crs else {}
    )
    types = [_windio_turbine(v.turbine, v.hub_height_m) for v in fleet.variants]
    names = [each["name"] for each in types]
    for each in types:  # a type is known by its name, and its curves differ with the air at its hub
        each["name"] += f" at {each['hub_height']:g} m" * (names.count(each["name"]) > 1)
    farm: dict[str, Any] = {
        "name": project.name,
        "layouts": [{"coordinates": places}],
        "turbines": types[0],
    }
    if len(types) > 1:
        farm["layouts"][0]["turbine_types"] = fleet.variant_of.tolist()
        farm = {"name": farm["name"], "layouts": farm["layouts"], "turbine_types": dict(enumerate(types))}
    document: dict[str, Any] = {"name": project.name, "site": place, "wind_farm": farm}
    if name := next(
        (theirs for ours, theirs in WAKE_NAMES.items() if WAKE_MODELS[ours] is conditions.wakes.preset), None
    ):
        model = {"name": name, "wake_expansion_coefficient": {"k_a": float(conditions.wakes.decay)}}
        document["attributes"] = {"analysis": {"wind_deficit_model": model}}
    if conditions.wakes.preset is WAKE_MODELS[DEFAULT_MODEL]:
        document["attributes"] = {"analysis": _local_analysis(conditions.wakes)}
        if conditions.wakes.turbulence_by_speed:
            intensities = conditions.wakes.turbulence_at(table.speeds_ms).tolist()
            resource["turbulence_intensity"] = {"data": intensities, "dims": ["wind_speed"]}
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return str(
        yaml.dump(document, Dumper=dumper, sort_keys=False, default_flow_style=None, width=120)
    ).encode()


def _local_analysis(wakes: WakeSettings) -> dict[str, Any]:
    """Niayifar's model, which windIO knows as options of Bastankhah's."""
    growth = {"k_a": wakes.decay, "k_b": wakes.decay_per_turbulence, "free_stream_ti": False}
    return {
        "wind_deficit_model": {
            "name": "Bastankhah2014",
            "wake_expansion_coefficient": growth,
            "use_effective_ws": True,
        },
        "turbulence_model": {"name": "CrespoHernandez"},
        "superposition_model": {"ws_superposition": "Linear", "ti_superposition": "Max"},
    }


def project_of(files: list[File]) -> Project:
    """A whole windIO plant, with the default money."""
    with errors_about(files[0].name):
        document = windio.load(unpack(files))
        curves = {curve.name: curve for curve in reversed(read_documents(document))}
        turbines = [to_turbine(tidy(curve).settled()) for curve in reversed(curves.values())]
        survey = parse_survey(files)
        site = survey.site()
        site = site.replace(roughness_m=survey.roughness_m)
        name = str(document.get("name") or files[0].stem)
        project = Project(name, site, parse_wind(files, WindOptions()), turbines, wake=wake_of(document))
        project, notes = placed_turbines.with_layout(project, files, Axes(), Sheet())
        project = project.replace(notes=left_out_notes(document))
        return project.with_origins(
            Origin(SITE, FILE, files[0].name, survey.notes), Origin(LAYOUT, FILE, files[0].name, notes)
        )
