"""Changes that a project's owner may want, each one click away. Nothing changes until they say so.

They are newer models for a project that an earlier release saved, and mends for inputs that contradict
each other.
"""

from collections.abc import Iterator

from windfarm.core.notes import Kind
from windfarm.finance.economics import (
    BY_MODEL,
    COST_PRESETS,
    DEFAULT_UNCERTAINTIES,
    ELECTRICAL,
    SCALED_COSTS,
)
from windfarm.project.cables_and_roads import ratings_kw
from windfarm.project.money_suggestions import money_suggestions
from windfarm.project.origins import COSTS
from windfarm.project.project import Project, conditions_of, has_mast
from windfarm.project.suggestion import Suggestion
from windfarm.site import coordinates
from windfarm.site.land import FARMLAND_M, INTERIM, Site
from windfarm.site.shapes import points_within
from windfarm.wakes.models import AUTOMATIC, DEFAULT_MODEL, WAKE_MODELS, is_sea
from windfarm.wind.local import local_wind_of
from windfarm.wind.uncertainty import source_kind

WAKE, LONG_TERM, UNCERTAINTY, NETWORK = "wake", "long term", "uncertainty", "network"
NOISE, TOWERS, SIZE, MODEL_WIND = "noise", "towers", "size", "model wind"
_HIGHEST_STATION_M = 30.0
_TRUE_TO = 0.01
_HIGHEST_SEA_M, _SAME_ELEVATION_M = 20.0, 200.0


def open_suggestions(project: Project) -> list[Suggestion]:
    finders = (_newer_models, money_suggestions, _model_wind, _both_credits, _ground_mends, _false_metres)
    return [
        suggestion
        for find in finders
        for suggestion in find(project)
        if suggestion.name not in project.confirmed
    ]


def _newer_models(project: Project) -> Iterator[Suggestion]:
    kept = project.wake.name
    if WAKE in project.kept_models and kept in WAKE_MODELS and kept != DEFAULT_MODEL:
        text = (
            f"This project keeps the {WAKE_MODELS[kept].title} wake model that it was saved with. "
            f"A new project uses {WAKE_MODELS[DEFAULT_MODEL].title}, which is closer to measured farms."
        )
        wake = project.wake.renamed(AUTOMATIC)
        yield Suggestion(
            WAKE, Kind.NEWER_MODEL.minor(text), "Use the newer model", lambda old: old.replace(wake=wake)
        )
    if LONG_TERM in project.kept_models and project.wind.reference and not project.wind.long_term_shape:
        text = (
            "This project's long-term correction only scales the speeds. "
            "A new one corrects the directions too."
        )
        yield Suggestion(
            LONG_TERM,
            Kind.NEWER_MODEL.minor(text),
            "Correct them too",
            lambda old: old.replace(wind=old.wind.replace(long_term_shape=True)),
        )
    if UNCERTAINTY in project.kept_models and not any(
        each.derived for each in project.economics.uncertainties
    ):
        text = (
            "This project's P90 rests on fixed uncertainties. A new project works them out from its own data."
        )
        yield Suggestion(
            UNCERTAINTY,
            Kind.NEWER_MODEL.minor(text),
            "Work them out",
            lambda old: old.replace(economics=old.economics.replace(uncertainties=DEFAULT_UNCERTAINTIES)),
        )
    if NETWORK in project.kept_models and not project.network.routed:
        text = (
            "This project's cables and roads are the shortest tree, with no limit on what a cable carries. "
            "A new project routes a real network, and works out its electrical loss."
        )
        yield Suggestion(NETWORK, Kind.NEWER_MODEL.minor(text), "Route the network", with_routed_network)
    if NOISE in project.kept_models and project.site.dwellings and project.site.noise_method != INTERIM:
        text = (
            "This project keeps the noise method that it was saved with. "
            "A new project uses that of German permits, which is mostly 1 to 2.5 dB louder."
        )
        yield Suggestion(
            NOISE,
            Kind.NEWER_MODEL.minor(text),
            "Use that method",
            lambda old: old.replace(site=old.site.replace(noise_method=INTERIM)),
        )
    other_towers = any(
        t.hub_height_m != (t.quoted_hub_height_m or t.standard_hub_height_m) for t in project.machines
    )
    if TOWERS in project.kept_models and other_towers and project.economics.tower_pricing != BY_MODEL:
        text = (
            "This project keeps its price for each metre of tower. "
            "A new project prices towers by the same cost model as turbines, which makes tall ones dearer."
        )
        yield Suggestion(TOWERS, Kind.NEWER_MODEL.minor(text), "Use the cost model", with_modelled_towers)
    if SIZE in project.kept_models and (sizes := _full_sizes_kw(project)):
        text = (
            "This project bears the whole of the preset's fixed and grid costs, which are for a larger farm. "
            "In a new project they follow the farm's size."
        )
        yield Suggestion(
            SIZE,
            Kind.NEWER_MODEL.minor(text),
            "Follow its size",
            lambda old: old.replace(economics=old.economics.replace(**sizes)),
        )


def _full_sizes_kw(project: Project) -> dict[str, float]:
    """Those that the preset has, where they would lower its costs."""
    if not (costs := project.origin(COSTS)):
        return {}
    names = (f"{name}_full_kw" for name in SCALED_COSTS if name in costs.amounts)
    sizes = {
        name: getattr(COST_PRESETS[costs.name][0], name)
        for name in names
        if not getattr(project.economics, name)
    }
    return {name: full_kw for name, full_kw in sizes.items() if ratings_kw(project).sum() < full_kw}


def with_modelled_towers(project: Project) -> Project:
    return project.replace(economics=project.economics.replace(tower_pricing=BY_MODEL))


def _model_wind(project: Project) -> Iterator[Suggestion]:
    wind = project.wind
    if MODEL_WIND in project.kept_models and not wind.follows_ground:
        text = (
            "This project treats its reanalysis or atlas as a mast. A new one carries a model's wind to the "
            "site's own ground, and widens P90 for what is not known."
        )
        yield Suggestion(
            MODEL_WIND,
            Kind.NEWER_MODEL.minor(text),
            "Carry it to the site",
            lambda old: old.replace(wind=old.wind.replace(follows_ground=True)),
        )
    if (
        wind.source_kind is None
        and source_kind(wind) == "station"
        and (conditions_of(project).climate.source_height_m or 0) > _HIGHEST_STATION_M
    ):
        text = (
            "Hourly wind from this high up is often a reanalysis, which needs carrying to your ground. "
            "It is taken as measured."
        )
        yield Suggestion(
            f"measured {wind.name}",
            Kind.WIND_FILE.minor(text),
            "It is from a model",
            lambda old: old.replace(wind=old.wind.replace(source_kind="model")),
            "It was measured",
        )


def _both_credits(project: Project) -> Iterator[Suggestion]:
    if project.economics.production_credit_per_mwh and project.economics.investment_credit:
        text = (
            "Both a production credit and an investment credit are counted. "
            "In the United States a farm may claim only one of them, so the NPV is too high there."
        )
        yield Suggestion(
            "both credits",
            Kind.CONTRADICTION.serious(text),
            "Drop the investment credit",
            lambda old: old.replace(economics=old.economics.replace(investment_credit=0.0)),
        )


def with_routed_network(project: Project) -> Project:
    """An electrical loss that is still the old default becomes the derived one."""
    losses = [
        ELECTRICAL if loss.replace(derived=True) == ELECTRICAL else loss for loss in project.economics.losses
    ]
    return project.replace(
        network=project.network.replace(routed=True), economics=project.economics.replace(losses=losses)
    )


def _ground_mends(project: Project) -> Iterator[Suggestion]:
    site, stated_m, local = project.site, project.wind.elevation_m, local_wind_of(project.site)
    ground_m = local.ground_m(*local.reference_places_m) if local else None
    if local is None or ground_m is None:
        return
    if is_sea(site.roughness_m):
        on_site_m = local.ground_m(*points_within(site.boundary.geometry, 100).T)
        if on_site_m is not None and (height_m := float(on_site_m.mean())) > _HIGHEST_SEA_M:
            text = (
                f"The ground is set to open sea, but the site lies about {height_m:,.0f} m above sea level."
            )
            yield Suggestion(
                "dry land",
                Kind.CONTRADICTION.serious(text),
                "Set it to farmland",
                lambda old: old.replace(site=old.site.replace(roughness_m=FARMLAND_M)),
            )
    if (
        has_mast(project)
        and site.mast_m
        and stated_m is not None
        and abs(stated_m - ground_m[0]) > _SAME_ELEVATION_M
    ):
        text = (
            f"The wind is said to be measured {stated_m:,.0f} m above sea level, "
            f"but the mast's ground is at {ground_m[0]:,.0f} m."
        )
        yield Suggestion(
            "elevation",
            Kind.CONTRADICTION.serious(text),
            "Use the ground's height",
            lambda old: old.replace(wind=old.wind.replace(elevation_m=None)),
        )


def _false_metres(project: Project) -> Iterator[Suggestion]:
    site = project.site
    if words := false_metres_words(site):
        text = f"{words} Distances are taken as metres, so latitudes and longitudes do not match them."
        yield Suggestion(
            "false metres",
            Kind.COORDINATES.serious(text),
            "Drop the coordinate system",
            lambda old: old.replace(site=old.site.replace(crs=None)),
        )


def false_metres_words(site: Site) -> str:
    """Why a site's coordinate system is not in true metres; empty if it is."""
    length_m = coordinates.true_length_m(site.crs, *site.centre_m) if site.crs else 1.0
    if not site.crs or abs(length_m - 1) < _TRUE_TO:
        return ""
    in_feet = abs(coordinates.metres_per_unit(site.crs) - 0.3048) < 1e-3
    return (
        f"The coordinate system {coordinates.parse_crs(site.crs).name} is not in true metres: "
        f"{'it is in feet' if in_feet else f'one of its units is {length_m:.2f} m on the ground here'}."
    )
