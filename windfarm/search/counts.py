"""Which counts a search can try: those that the caps allow and the site holds."""

import bisect
import math
from dataclasses import replace

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.core.words import counted
from windfarm.search.most_that_fit import limit_words, most_within_limits
from windfarm.search.open_ground import TOO_WINDY
from windfarm.search.problem import Problem
from windfarm.search.surrogate.packing import densest, huddled
from windfarm.turbines.layout import Layout

FRONTIER_POINTS = 60


def requested_counts(problem: Problem) -> tuple[int, int] | None:
    """The goal's range, or else the layout's count. None leaves the count free."""
    project, goal = problem.project, problem.project.goal
    if goal.counts:
        return goal.counts
    if goal.method == "sweep" or goal.objective == "cost-per-power":
        return None
    if count := len(project.layout):
        return (count, count) if most_within_caps(problem, count)[0] == count else None
    if goal.objective == "energy" and not (goal.max_capacity_mw or goal.max_capital):
        raise InputError("The project has no layout, so say how many turbines to place (--count).")
    return None


def roomy_count(problem: Problem) -> int:
    """An upper estimate of what the site holds: a honeycomb, and half a row more round the edge."""
    site = problem.project.site
    step_m = max(site.spacing_diameters * problem.machine.diameter_m, site.cell_m or 0)
    return math.ceil(site.buildable.area / (0.866 * step_m**2) + site.buildable.length / step_m / 2) + 1


def spread(low: int, high: int, most: int) -> list[int]:
    return sorted(set(np.round(np.linspace(low, high, most)).astype(int).tolist()))


def feasible_counts(
    problem: Problem, wanted: list[int] | None, limited: bool, notes: list[Note]
) -> tuple[list[int], Floats]:
    """The counts to try, and legal places for the largest.

    If `limited`, those of `Rules.over_limits` bind too.
    """
    locked = len(problem.locked)
    room = input_limits.TURBINES - len(problem.project.neighbours)
    lowest, highest = (wanted[0], wanted[-1]) if wanted else (1, max(min(roomy_count(problem), room), locked))
    if highest < locked:
        raise InputError(
            f"{counted(locked, 'turbine')} are locked, which is more than the {highest} asked for."
        )
    lowest = max(lowest, locked)
    input_limits.check_limit("turbines", lowest + len(problem.project.neighbours), input_limits.TURBINES)
    most, reason = most_within_caps(problem, min(highest, room))
    packed_m, crowded = _packing(problem, most, limited, min(lowest, most))
    most, reason = (locked + len(packed_m), crowded) if crowded else (most, reason)
    if most < lowest:
        if problem.project.goal.max_capital and (sure := _sure_count(problem, most, limited)) < most:
            reason = f"The cap of {problem.project.goal.max_capital:,.0f} of capital allows {sure}"
        if "turbulence" in reason:
            reason += ". Choose a turbine of a sturdier class, or switch the limit on turbulence off"
        raise InputError(f"{counted(lowest, 'turbine')} cannot be placed. {reason}.")
    if wanted and most < highest:
        notes.append(Kind.SEARCH.minor(f"{reason}, so larger counts were left out."))
    if not wanted:
        counts = (
            spread(lowest, most, 100)
            if most <= 100
            else sorted(set(np.geomspace(lowest, most, 40).round().astype(int).tolist()))
        )
        if len(counts) <= most - lowest:
            notes.append(
                Kind.SEARCH.minor(
                    f"{len(counts)} counts from {lowest} to {most} were tried. "
                    "Give a range to try each count in it."
                )
            )
        return counts, packed_m
    counts = [count for count in wanted if lowest <= count <= most]
    return counts or [most], packed_m


def _packing(problem: Problem, count: int, limited: bool, fewest: int) -> tuple[Floats, str]:
    """Legal places for the movable turbines of a farm, or else for fewer, and why."""
    site, locked, reason = problem.project.site, len(problem.locked), ""
    packed_m = densest(problem, count) if count > locked else np.empty((0, 2))
    if (most := locked + len(packed_m)) < count:
        reason = f"fit on this site at a spacing of {site.spacing_diameters:g} rotor diameters"
        reason += f", in cells of {site.cell_m:g} m" if site.cell_m else ""
    if limited and problem.limits:
        packed_m, breaches = most_within_limits(problem, packed_m, fewest - locked)
        reason = f"fit within the {limit_words(breaches)}" if locked + len(packed_m) < most else reason
    causes = f", given {' and '.join(problem.room.causes)}" if problem.room.causes else ""
    return packed_m, reason and f"About {locked + len(packed_m)} {reason}{causes}"


def affordable_layout(problem: Problem, count: int, limited: bool) -> Layout | None:
    """A legal one that stays within the cap on capital, with its cables and land, if one is easily found."""
    for find in (lambda: huddled(problem, count), lambda: _packing(problem, count, limited, count)[0]):
        layout = problem.layout_at(find())
        is_legal = len(layout) == count and not (limited and problem.rules.over_limits(layout))
        if is_legal and problem.is_affordable(problem.routed_assets(layout)):
            return layout
    return None


def _sure_count(problem: Problem, most: int, limited: bool) -> int:
    """A count that is named in a refusal must not be refused in its turn."""
    step = 1
    while most > len(problem.locked) and not affordable_layout(problem, most, limited):
        most, step = max(most - step, len(problem.locked)), step + most // 20
    return most


def posed_counts(
    problem: Problem, wanted: list[int] | None, limited: bool, notes: list[Note]
) -> tuple[Problem, list[int], Floats]:
    """`feasible_counts`. Unless the class's limit is on, a count that needs the windy ground gets it."""
    try:
        found = problem, *feasible_counts(problem, wanted, limited, notes)
    except InputError:
        if posed := _posed_for_main_type(problem, wanted, limited, notes):
            return posed
        if problem.project.site.keep_turbulence_limit or TOO_WINDY not in problem.room.causes:
            raise
    else:
        if problem.shares_room:
            text = "All turbines were kept to the ground that suits every one of these machines. "
            notes.append(Kind.SEARCH.minor(f"{text}Lock those of one kind, and the rest get all of theirs."))
        return found
    text = "So many turbines do not fit where the wind suits their class, so the windier ground is used too."
    found = posed_counts(replace(problem, wind_rules=problem.room.wind_rules[:-1]), wanted, limited, notes)
    notes[:] = dict.fromkeys([*notes, Kind.TURBINE_CLASS.minor(text)])
    return found


def _posed_for_main_type(
    problem: Problem, wanted: list[int] | None, limited: bool, notes: list[Note]
) -> tuple[Problem, list[int], Floats] | None:
    """With the other machines locked where they stand, the main type gets all the ground that suits it."""
    if not problem.shares_room:
        return None
    project, layout = problem.project, problem.project.layout
    others = ~layout.locked & ((layout.types != 0) | ~np.isnan(layout.hub_heights_m))
    if not problem.is_placed_legally(layout.take(others)):
        return None
    pinned = replace(problem, project=project.replace(layout=layout.replace(locked=layout.locked | others)))
    try:
        found = pinned, *feasible_counts(pinned, wanted, limited, notes)
    except InputError:
        return None
    text = "So many turbines fit only if each machine has its own ground, so only the main type was moved."
    notes.append(Kind.SEARCH.minor(text))
    return found


def most_within_caps(problem: Problem, highest: int) -> tuple[int, str]:
    goal = problem.project.goal

    def over_capacity(count: int) -> bool:
        return problem.bare_assets(count).capacity_kw > (goal.max_capacity_mw or math.inf) * 1000 + 1e-6

    def over(count: int) -> bool:
        return over_capacity(count) or not problem.is_affordable(problem.bare_assets(count))

    if not (goal.max_capacity_mw or goal.max_capital) or not over(highest):
        return highest, f"The limit is {input_limits.TURBINES:,} turbines"
    first = max(1, len(problem.locked))
    most = first - 1 + bisect.bisect_left(range(first, highest + 1), True, key=over)
    if over_capacity(most + 1):
        return most, f"The cap of {goal.max_capacity_mw:g} MW allows {most}"
    return most, f"The cap of {goal.max_capital:,.0f} of capital allows no more than {most}"
