"""A project with the parts that flags replace."""

import dataclasses
import os
import re
from typing import Any

import numpy as np

from windfarm.core.errors import InputError, check_choice
from windfarm.core.notes import Kind, Note
from windfarm.core.values import argument
from windfarm.exchange import blank_project, ground, imports, placed_turbines, site_maps
from windfarm.exchange.intake import Intake, with_files
from windfarm.exchange.prices import with_prices
from windfarm.exchange.project_file import load_project
from windfarm.finance.economics import Economics
from windfarm.formats.maps.points import Axes, typed_pair
from windfarm.formats.maps.positions import parse_layout
from windfarm.formats.prices.columns import PER_MWH
from windfarm.formats.prices.reader import parse_prices
from windfarm.formats.sources import open_all
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.wind.climates import parse_wind
from windfarm.formats.wind.options import WindOptions
from windfarm.project import presets
from windfarm.project.project import Project, middle_of_farm, substations_of
from windfarm.project.suggestions import with_routed_network
from windfarm.site import coordinates
from windfarm.site.land_cover import WATER_M
from windfarm.turbines.catalogue import catalogue, find_turbine
from windfarm.turbines.generic import generic_turbine
from windfarm.turbines.turbine import Turbine
from windfarm.wind.source import Wind

Given = dict[str, Any]
_CORRECTIONS = (
    "speed_column",
    "direction_column",
    "time_column",
    "speed_unit",
    "direction_unit",
    "towards",
    "date_order",
)
# A flag that describes a file is a mistake without that file.
_NEEDS = dict.fromkeys(_CORRECTIONS, "wind") | {
    "role": "boundary",
    "buffer": "exclusions",
    "neighbour_turbine": "neighbours",
    "power_unit": "turbine",
    "curve": "turbine",
    "column": "wind",
    "terrain_unit": "terrain",
    "price_column": "prices",
    "price_area": "prices",
}


def given_fields(given: Given, **fields: str) -> dict[str, Any]:
    """The fields whose flags were given, with their values."""
    return {field: given[flag] for field, flag in fields.items() if given.get(flag) is not None}


def pairs(texts: tuple[str, ...], flag: str) -> dict[str, str]:
    if bad := [text for text in texts if "=" not in text]:
        raise InputError(f"{flag} takes NAME=VALUE, not '{bad[0]}'.")
    return {name.strip(): value.strip() for name, _, value in (text.rpartition("=") for text in texts)}


def wind_options(given: Given, project: Project | None = None) -> WindOptions:
    corrections = {name: given[name] for name in _CORRECTIONS} | given_fields(
        given, height_m="height", roughness_m="roughness", exact_bins="exact_bins"
    )
    return WindOptions(**corrections, near=_near(given, project))


def _near(given: Given, project: Project | None) -> tuple[float, float] | None:
    if given["near"]:
        return typed_pair(given["near"], "--near takes latitude and longitude, such as 55.5,8.2")
    if project and not project.site.crs and given.get("layout"):  # only the layout has a place on the Earth
        found = parse_layout(open_all(given["layout"]), Axes(given["crs"], given["swap_coordinates"]))
        return coordinates.middle_in_degrees(found.points_m, found.crs)
    return middle_of_farm(project) if project else None


def sheet_of(given: Given) -> Sheet:
    return Sheet.of_texts(pairs(given["column"], "--column"))


def treated(wind: Wind, given: Given, project: Project | None = None) -> Wind:
    """The wind with the flags that apply to a new file and to a project's own alike."""
    wind = wind.replace(
        exact_bins=wind.exact_bins or given.get("exact_bins", False),
        screening=wind.screening and not given["no_screening"],
        **given_fields(
            given,
            shear_exponent="shear",
            shear_law="shear_law",
            air_density_kg_m3="air_density",
            elevation_m="elevation",
            long_term_method="long_term_method",
            source_kind="source_kind",
        ),
    )
    if not given["reference"]:
        return wind
    return imports.with_reference(wind, imports.read_wind(given["reference"], near=_near(given, project)))


def build_project(given: Given) -> tuple[Project, list[Note]]:
    """The project, and the readers' notes."""
    for flag, needed in _NEEDS.items():
        if given[flag] not in (None, False, ()) and not given[needed]:
            raise InputError(
                f"--{flag.replace('_', '-')} describes the file of --{needed}, which is not given."
            )
    if given["mean_speed"] is not None and (given["wind"] or given["height"] is None):
        raise InputError("--mean-speed is a wind of its own. Give it with --height, and without --wind.")
    project = load_project(given["project"])
    notes = list[Note]()
    project = _with_files(_with_presets(project, given, notes), given, notes)
    project = _with_money(project, given)
    sizes = given_fields(given, diameter_m="diameter", hub_height_m="hub_height")
    if given["rated_kw"] is not None:
        if given["turbine"] or given["diameter"] is None:
            raise InputError(
                "--rated-kw makes a generic turbine. Give it with --diameter, and without --turbine."
            )
        project, sizes = project.with_turbine(generic_turbine(given["rated_kw"], **sizes)), {}
    if given["files"] and not given["turbine"] and sizes.get("diameter_m") == project.turbine.diameter_m:
        del sizes["diameter_m"]  # it was for a curve among the files
    if given["turbine"] or sizes:
        turbine = (
            turbine_named(given["turbine"], given["power_unit"], given["curve"], **sizes)
            if given["turbine"]
            else project.turbine.replace(**sizes)
        )
        project = project.with_turbine(turbine)
    project = _placed(project, given, notes)
    project = _with_limits(project, given)
    if given["wind"]:  # after the site, which picks a grid's point
        wind = parse_wind(open_all(given["wind"]), wind_options(given, project), sheet_of(given))
        project = project.with_wind(wind)
    elif given["mean_speed"] is not None:
        project = project.with_wind(blank_project.wind_of_mean(given["mean_speed"], given["height"]))
    elif given["height"] is not None:
        project = project.replace(wind=project.wind.replace(height_m=given["height"]))
    wake = project.wake
    if given["wake"] not in (None, wake.name):
        wake = wake.renamed(given["wake"])
    wake = wake.replace(
        **given_fields(given, decay="wake_decay", turbulence="turbulence", blockage="blockage")
    )
    project = _on_ground(project.replace(wake=wake), given, notes)
    project = project.replace(wind=treated(project.wind, given, project))
    if given["turbulence"] is not None:  # a map that became the wind dropped it
        project = project.replace(wake=wake)
    if given["turbulence"] is not None and wake.in_use not in ("niayifar", "turbopark"):
        notes.append(Kind.FLAG.minor(f"--turbulence has no effect on the wakes of the {wake.in_use} model."))
    if "diameter_m" in sizes and not _is_file(given["turbine"] or ""):
        notes.append(
            Kind.FLAG.minor("--diameter changes wakes and spacing only: the power curve stays as it is.")
        )
    return _with_network(project, given, notes), notes


def _with_limits(project: Project, given: Given) -> Project:
    site = project.site.replace(
        **given_fields(
            given,
            keep_turbulence_limit="turbulence_limit",
            clearance_m="clearance",
            max_tip_height_m="max_tip_height",
            noise_method="noise_method",
        )
    )
    if given["turbine_class"] is not None:
        project = project.with_turbine(project.turbine.replace(iec_class=given["turbine_class"]))
        site = site.replace(keep_turbulence_limit=given["turbulence_limit"] is not False)
    if given["flicker"]:
        site = site.replace(flicker=site.flicker.replace(remedy=given["flicker"]))
    return project.replace(site=site)


def _with_network(project: Project, given: Given, notes: list[Note]) -> Project:
    site, typed = project.site, [text for text in given["substation"] if text != "best"]
    if given["barriers"]:
        site = site.replace(exclusions=[each.replace(barrier=True) for each in site.exclusions])
    if typed:
        site = site.with_substations(
            [
                typed_pair(text, "--substation takes east and north in metres, such as 1200,800")
                for text in typed
            ]
        )
    project = project.replace(site=site)
    if given["turbines_per_cable"] is not None:
        project = project.replace(
            network=project.network.replace(turbines_per_cable=given["turbines_per_cable"])
        )
    if given["turbines_per_cable"] is not None or given["barriers"]:
        project = project if project.network.routed else with_routed_network(project)
    if "best" in given["substation"]:
        from windfarm.decisions.substations import with_best_substations  # it loads the search

        project = with_best_substations(project)
        places = "; ".join(f"{x_m:.1f},{y_m:.1f}" for x_m, y_m in substations_of(project))
        notes.append(Kind.NETWORK.minor(f"The best place that was found for a substation is {places}."))
    return project


def _is_file(name: str) -> bool:
    endings = (".csv", ".wtg", ".pow", ".xlsx", ".txt", ".owtg", ".yaml")
    is_listed = any(name.lower() in each.name.lower() for each in catalogue())  # such as E-115/3200
    return os.path.exists(name) or (os.sep in name and not is_listed) or name.lower().endswith(endings)


def turbine_named(
    name: str, power_unit: str | None = None, curve: str | None = None, **sizes: Any
) -> Turbine:
    if _is_file(name):
        return imports.read_turbine(name, power_unit=power_unit, curve=curve, **sizes)
    return find_turbine(name).replace(**sizes)


def _with_files(project: Project, given: Given, notes: list[Note]) -> Project:
    """The boundary's own flag comes first, since all else is cropped to the site."""
    axes, roles = Axes(given["crs"], given["swap_coordinates"]), pairs(given["role"], "--role")
    if given["boundary"]:
        project, said = site_maps.import_boundary(
            blank_project.without_example_site(project) if given["files"] else project,
            given["boundary"],
            roles=roles,
            crs=axes.crs,
            swap_coordinates=axes.swapped,
        )
        notes += said
    place = given["location"] and typed_pair(
        given["location"], "--location takes latitude and longitude, such as 55.5,8.2"
    )
    if given["files"]:
        project, said = with_files(
            Intake(project, axes, given["diameter"], place, bool(given["boundary"])), given["files"]
        )
        notes += said
    if place and not (given["files"] and project.site.crs):
        if project.site.crs:
            raise InputError("--location is for a site with no place on the Earth, and this one has one.")
        project = project.replace(site=blank_project.located(project.site, *place))
    return project


def _placed(project: Project, given: Given, notes: list[Note]) -> Project:
    def take(imported: imports.Imported) -> Project:
        notes.extend(imported.warnings)
        return imported.project

    axes = {"crs": given["crs"], "swap_coordinates": given["swap_coordinates"]}
    rules = given_fields(
        given, spacing_diameters="spacing", setback_m="setback", downwind_spacing_diameters="downwind_spacing"
    )
    if given["cell_size"] is not None:
        rules["cell_m"] = given["cell_size"] or None
    if given["roughness"] is not None:
        rules["roughness_m"] = given["roughness"] or WATER_M  # atlases call the sea 0
    project = project.replace(site=project.site.replace(**rules))
    if given["without_parcel"]:
        project = project.replace(site=project.site.without_parcels(given["without_parcel"]))
    for kind, text in pairs(given["keep_away"], "--keep-away").items():
        project = project.replace(site=project.site.keeping_away(kind, *_distance(text)))
    if given["layout"]:
        project = take(placed_turbines.import_layout(project, given["layout"], **axes))
        if given["hub_height"] is not None:
            notes[:] = [note for note in notes if note.kind is not Kind.HUB_HEIGHT]  # the flag overrules them
            project = project.with_turbine(project.turbine.replace(hub_height_m=given["hub_height"]))
            layout = project.layout
            project = project.replace(
                layout=layout.replace(hub_heights_m=np.where(layout.types, layout.hub_heights_m, np.nan))
            )
    for path in given["exclusions"]:  # after the layout, which may reach beyond the site
        project = take(site_maps.import_exclusions(project, path, buffer_m=given["buffer"], **axes))
    for path in given["dwellings"]:
        project = take(site_maps.import_dwellings(project, path, **axes))
    if given["neighbours"]:
        turbine = turbine_named(given["neighbour_turbine"]) if given["neighbour_turbine"] else None
        project = take(
            placed_turbines.import_neighbours(project, given["neighbours"], turbine=turbine, **axes)
        )
    return project


def _distance(text: str) -> tuple[float, float]:
    """Metres, and tip heights."""
    if not (match := re.fullmatch(r"(\d+(?:\.\d+)?) ?(m|h)?", text.lower())):
        raise InputError(
            f"--keep-away takes metres or tip heights, such as road=150 or dwelling=3H; not '{text}'."
        )
    return (0.0, float(match[1])) if match[2] == "h" else (float(match[1]), 0.0)


def _on_ground(project: Project, given: Given, notes: list[Note]) -> Project:
    """The project keeps the notes on these files, so they are not repeated here."""
    project = project.replace(site=project.site.replace(**given_fields(given, max_slope_deg="max_slope")))
    if given["mast"]:
        pair = typed_pair(given["mast"], "--mast takes east and north in metres, such as 1200,800")
        project, said = ground.with_mast(project, pair)
        notes += said
    elif given["wind"]:
        notes += ground.kept_mast_notes(project)
    as_wind = True if project.wind.from_map else False if given["wind"] or given["mast"] else None
    if replaced := [name for name in ("terrain", "resource") if given[name]]:
        # The old ones may not reach a new mast, and the site does not stay flat after all.
        project = project.replace(site=project.site.replace(**dict.fromkeys(replaced)))
        notes[:] = [note for note in notes if note.kind is not Kind.TERRAIN]
    crs = coordinates.if_projected(given["crs"])
    if given["land_cover"]:
        project = ground.import_land_cover(project, given["land_cover"], crs=crs).project
    if given["terrain"]:
        project = ground.import_terrain(
            project, given["terrain"], crs=crs, unit=given["terrain_unit"]
        ).project
    if given["resource"]:
        project = ground.import_resource(project, given["resource"], crs=crs, as_wind=as_wind).project
    if given["mast"] and not project.site.has_local_wind:
        notes.append(Kind.FLAG.minor("--mast has no effect without --terrain, --land-cover or --resource."))
    return project


def _with_presets(project: Project, given: Given, notes: list[Note]) -> Project:
    if given["economics"]:
        economics = argument(Economics, given["economics"], "--economics")
        if not given["prices"] and "price_per_mwh" not in pairs(given["set"], "--set"):
            notes += presets.price_notes(project.economics, economics)
        project = project.replace(economics=economics)
    if given["currency"]:
        code, _, rate = given["currency"].partition("=")
        if rate and not re.fullmatch(r"\d+\.?\d*|\.\d+", rate):
            raise InputError(
                f"--currency takes a code and perhaps a rate, such as EUR or KES=129; not '{rate}'."
            )
        project, said = presets.with_currency(project, code, float(rate) if rate else None)
        notes += said
    return project


def _with_money(project: Project, given: Given) -> Project:
    if given["prices"]:
        name, _, unit = (given["price_column"] or "").rpartition(",")
        named = {name: f"price,{unit}"} if unit.strip() in PER_MWH else {given["price_column"]: "price"}
        sheet, currency = (
            Sheet.of_texts(named if given["price_column"] else {}),
            _economics(project.economics, given).currency,
        )
        project = with_prices(
            project, parse_prices(open_all(given["prices"]), currency, sheet, None, given["price_area"])
        )
    market = project.market.replace(
        stop_at_negative_prices=project.market.stop_at_negative_prices or given["stop_at_negative_prices"],
        **given_fields(given, clock_offset_hours="price_offset", export_limit_mw="export_limit"),
    )
    if not market.prices and (given["stop_at_negative_prices"] or given["price_offset"] is not None):
        raise InputError("--stop-at-negative-prices and --price-offset need prices over time. Give --prices.")
    project = project.replace(market=market, economics=_economics(project.economics, given))
    return presets.with_own_amounts(project, list(pairs(given["set"], "--set")))


def _economics(economics: Economics, given: Given) -> Economics:
    kinds = {
        field.name: type(getattr(economics, field.name))
        for field in dataclasses.fields(Economics)
        if field.name not in ("losses", "uncertainties")
    }
    for name, text in pairs(given["set"], "--set").items():
        check_choice("The name after --set", name, kinds)
        value: object = text
        if kinds[name] is bool:
            check_choice(name, text.lower(), ("true", "false"))
            value = text.lower() == "true"
        elif kinds[name] is not str:
            try:
                value = (
                    [float(each) for each in text.split(",") if each] if name == "price_path" else float(text)
                )
            except ValueError:
                raise InputError(f"{name} must be a number, not '{text}'.") from None
        economics = economics.replace(**{name: value})
    return economics
