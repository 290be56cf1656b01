"""The immutable whole: everything that a user has said about one wind farm."""

from collections.abc import Iterable
from functools import cache, cached_property
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.field_rules import Accepts, Text, default, note_of
from windfarm.core.keys import NO_KEY, Key, only, words
from windfarm.core.memo import memo
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats, Value, argument, reduced
from windfarm.core.words import with_article
from windfarm.energy.conditions import Conditions, conditions
from windfarm.energy.farm import mean_speeds_ms
from windfarm.finance.economics import COST_PRESETS, Economics
from windfarm.finance.market import Market
from windfarm.network.specification import Network
from windfarm.network.substations import middle_place_m, moved_aside_m
from windfarm.project import origins
from windfarm.project.goal import Frontier, Goal, Shortlist
from windfarm.project.origins import Origin
from windfarm.rules.rule import Weather, dwellings_m
from windfarm.rules.rulebook import Rules
from windfarm.site.coordinates import middle_in_degrees
from windfarm.site.land import Site
from windfarm.site.shapes import Circle, Rectangle, Shape
from windfarm.turbines.catalogue import TurbineOrName
from windfarm.turbines.layout import Layout, type_range_and_own_hubs
from windfarm.turbines.turbine import Turbine, check_clearance
from windfarm.turbines.variants import variants_of
from windfarm.wakes.models import WakeModel
from windfarm.wind.local import local_wind_of
from windfarm.wind.rose import Rose
from windfarm.wind.source import Wind

_speeds_ms = memo(256)(mean_speeds_ms)
_LEAST_ROOM_M = 50.0  # between a dwelling and a substation that nobody placed


class Project(Value):
    """`turbines` lists the types in use, the main one first. `neighbours` cast wakes and earn nothing.

    `scenarios` are named copies of the project, kept for comparison. `kept_models` names the models
    that stay as an earlier release had them, until the owner takes up or declines the newer ones.
    `confirmed` names the inputs that the owner has been asked about, and wants as they are.
    `notes` say what was left out of the file that it was opened from. `origins` say where its inputs came
    from.
    """

    name: Text = only(NO_KEY)
    site: Accepts[Site, Rectangle | Circle | Shape | BaseGeometry]
    wind: Accepts[Wind, Rose]
    turbines: Accepts[tuple[TurbineOrName, ...], Iterable[Turbine | str] | Turbine]
    layout: Accepts[Layout, ArrayLike] = default(Layout())
    neighbours: Accepts[Layout, ArrayLike] = default(Layout())
    wake: Accepts[WakeModel, str] = default(WakeModel())
    economics: Accepts[Economics, str] = default(Economics())
    goal: Goal = default(Goal())
    frontier: Frontier | None = only(NO_KEY, default=None)
    scenarios: Accepts[tuple["Project", ...], Iterable["Project"]] = only(NO_KEY, default=())
    kept_models: Accepts[tuple[str, ...], Iterable[str]] = only(NO_KEY, default=())
    confirmed: Accepts[tuple[str, ...], Iterable[str]] = only(NO_KEY, default=())
    network: Network = default(Network())
    market: Market = default(Market())
    notes: Accepts[tuple[Annotated[Note, note_of(Kind.LEFT_OUT)], ...], Iterable[str]] = words(())
    shortlist: Shortlist | None = only(NO_KEY, default=None)
    origins: tuple[Origin, ...] | None = only(NO_KEY, default=None)

    def replace(self, **changes: Any) -> Self:
        """An input that is replaced loses the record of where it came from."""
        changed = super().replace(**changes)
        if "origins" not in changes and not origins.HOLDERS.isdisjoint(changes):
            kept = origins.still_true(self.origins or (), self, changed)
            if "economics" in changes and (preset := _preset_named(changed.economics)):
                kept = (
                    *(o for o in kept if o.part not in (origins.PRICE, origins.COSTS)),
                    *origins.of_preset(preset),
                )
            changed._set("origins", _in_order(kept))
        return changed

    def origin(self, part: str) -> Origin | None:
        return next((each for each in self.origins or () if each.part == part), None)

    def source_of(self, part: str) -> str | None:
        """None for what its owner gave."""
        return origin.source if (origin := self.origin(part)) else None

    def with_origins(self, *new: Origin, without: Iterable[str] = ()) -> Self:
        """These take the place of all records of their parts."""
        ended = {*without, *(each.part for each in new)}
        return self.replace(origins=(*(each for each in self.origins or () if each.part not in ended), *new))

    @classmethod
    def _made_from(cls, given: Any) -> None:
        if isinstance(getattr(given, "project", None), Project):
            raise InputError(f"This is {with_article(type(given).__name__)}. Give its `.project`.")

    def _check(self) -> None:
        self._set(
            "origins",
            _in_order(origins.of_economics(self.economics) if self.origins is None else self.origins),
        )
        if not self.turbines:
            raise InputError("A project needs at least one turbine type.")
        input_limits.check_limit("turbine types", len(self.turbines), input_limits.TURBINE_VARIANTS)
        input_limits.check_limit("turbines", len(self.layout) + len(self.neighbours), input_limits.TURBINES)
        input_limits.check_limit("scenarios", len(self.scenarios), input_limits.SCENARIOS)
        if self.wind.from_map and not (self.site.resource and self.site.resource.shape is not None):
            self._set("wind", self.wind.without_map())
        if any(scenario.scenarios for scenario in self.scenarios):
            raise InputError("A scenario cannot hold scenarios of its own.")
        for layout in (self.layout, self.neighbours, *(self.frontier.layouts if self.frontier else ())):
            lowest, highest, with_own_hub = type_range_and_own_hubs(layout)
            if not 0 <= lowest <= highest < len(self.turbines):
                raise InputError("A layout names a turbine type that the project does not have.")
            for row in with_own_hub:
                check_clearance(layout.hub_heights_m[row], self.turbines[layout.types[row]].diameter_m)

    @property
    def turbine(self) -> Turbine:
        """The main type, which a search adds when it needs more turbines."""
        return self.turbines[0]

    @cached_property
    def machines(self) -> tuple[Turbine, ...]:
        """Those of the layout, each on its own tower, the commonest first. With no layout, the main type."""
        return variants_of(self.turbines, self.layout)[0] or (self.turbine,)

    @cached_property
    def _conditions(self) -> Conditions:
        theirs = variants_of(self.turbines, self.neighbours)[0]
        # A wind of unknown height holds at the lowest hub, so that raising a tower slows no other turbine.
        lowest_m = min(machine.hub_height_m for machine in self.machines)
        taken_at_m = None if lowest_m == self.machines[0].hub_height_m else lowest_m
        return _conditions_for(
            self, self.turbines, tuple(dict.fromkeys((*self.machines, *theirs))), taken_at_m
        )

    def with_wind(self, wind: Wind | Rose) -> "Project":
        """Another wind. A turbulence that was set for the old one goes."""
        changed = self.replace(wind=wind, wake=self.wake.replace(turbulence=None))
        return changed.with_origins(without=[origins.WIND])

    def with_turbine(self, turbine: Turbine | str) -> "Project":
        """Another main type. Hub heights that were set for the old one go; neighbours keep their machine."""
        main: Turbine = argument(TurbineOrName, turbine, "The turbine")
        turbines, neighbours, frontier = (main, *self.turbines[1:]), self.neighbours, self.frontier
        if (neighbours.types == 0).any():
            turbines += (self.turbine,)
            neighbours = neighbours.replace(
                types=np.where(neighbours.types, neighbours.types, len(turbines) - 1)
            )
        layout = self.layout
        if (main.diameter_m, main.hub_height_m) != (self.turbine.diameter_m, self.turbine.hub_height_m):
            layout = layout.replace(hub_heights_m=np.where(layout.types, layout.hub_heights_m, np.nan))
            frontier = None
        return self.replace(turbines=turbines, layout=layout, neighbours=neighbours, frontier=frontier)


def _in_order(records: tuple[Origin, ...]) -> tuple[Origin, ...]:
    return tuple(sorted(records, key=lambda each: each.part))


def _preset_named(economics: Economics) -> str | None:
    return next((name for name, (preset, _) in COST_PRESETS.items() if economics is preset), None)


def middle_of_farm(project: Project) -> tuple[float, float] | None:
    """Its latitude and longitude: of the turbines, or else of the site."""
    return middle_in_degrees(project.layout.points_m, project.site.crs) or project.site.latitude_longitude


def has_mast(project: Project) -> bool:
    """Whether its wind was measured at one place, from which it is carried over the site."""
    return project.site.has_local_wind and not (project.wind.from_map or project.wind.is_modelled)


def as_project(given: object) -> Project:
    """The `project` argument of a public function."""
    return given if isinstance(given, Project) else argument(Project, given, "The project")


def without_money(project: Project) -> Project:
    """Only what shapes the farm and its energy, as a key for caches that a change of price must not miss."""
    return reduced(project, Key.FARM)


def conditions_of(project: Project) -> Conditions:
    return project._conditions


def lone_conditions(project: Project, turbine: Turbine) -> Conditions:
    """What one machine has on this site, whatever else stands there."""
    climate = conditions_of(project).climate
    needs_no_guess = climate.source_height_m or climate.from_height_m == turbine.hub_height_m
    return _conditions_for(project, (turbine,), (turbine,), None if needs_no_guess else climate.from_height_m)


def _conditions_for(
    project: Project,
    turbines: tuple[Turbine, ...],
    in_use: tuple[Turbine, ...],
    taken_at_m: float | None = None,
) -> Conditions:
    site = project.site
    ground = site.roughness_m, site.true_north_deg, local_wind_of(site)
    return conditions(
        project.wind, turbines, in_use, project.wake, *ground, taken_at_m, bool(site.roughness_is_known)
    )


def rules_of(project: Project) -> Rules:
    @cache
    def weather(turbine: Turbine | None = None) -> Weather:
        found = lone_conditions(project, turbine or project.machines[0])
        return _weather(found, bool(project.wake.turbulence))

    return Rules(project.site, project.turbines, project.neighbours, weather)


@memo(128)
def _weather(found: Conditions, turbulence_is_given: bool) -> Weather:
    def speeds_ms(x_m: Floats, y_m: Floats) -> Floats:
        return _speeds_ms(found, x_m, y_m, found.climate.hub_height_m)

    table = found.table.turned(found.true_north_deg)
    return Weather(found.climate, table, found.wakes.turbulence, turbulence_is_given, speeds_ms)


def is_elsewhere(project: Project) -> bool:
    """Whether the layout is so far from the site that it cannot belong to it."""
    site, layout = project.site, project.layout
    west, south, east, north = site.boundary.geometry.bounds
    gaps_m = np.hypot(layout.x_m - site.centre_m[0], layout.y_m - site.centre_m[1])
    return bool(len(layout) and gaps_m.min() > max(east - west, north - south))


def substations_of(project: Project) -> list[tuple[float, float]]:
    """One that nobody placed moves aside for turbines and dwellings, from the middle or a search's choice.

    For a layout that is elsewhere, cables from the site's middle would mislead.
    """
    site, layout = project.site, project.layout
    if site.is_substation_placed:
        return list(site.placed_substations_m)
    usual_m = (
        (float(layout.x_m.mean()), float(layout.y_m.mean()))
        if is_elsewhere(project)
        else site.substation_m or middle_place_m(site)
    )
    everyone, rules = layout.join(project.neighbours), rules_of(project)
    room_m = max(_LEAST_ROOM_M, *map(rules.clearance_m, project.machines))
    others_m = np.concatenate([everyone.points_m, dwellings_m(site)])
    clearances_m = np.r_[rules.clearances_m(everyone), np.full(len(site.dwellings), room_m)]
    return [moved_aside_m(site, usual_m, others_m, clearances_m), *site.more_substations_m]
