"""One machine's best count and layout, within a small budget. A trial is pure, and can run anywhere."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.designs import aims, sketch
from windfarm.finance.assets import Assets
from windfarm.finance.ledger import Ledger
from windfarm.project.evaluation import assets_in, evaluate_cached
from windfarm.project.project import Project
from windfarm.rules.turbulence import Turbulence
from windfarm.search.annealing import tasks
from windfarm.search.annealing.lattices import Candidate, search_lattices
from windfarm.search.annealing.tasks import Schedule, by_score
from windfarm.search.counts import most_within_caps
from windfarm.search.problem import Problem
from windfarm.search.run import Deadline
from windfarm.search.surrogate.model import Surrogate, build_surrogate, limits_alone
from windfarm.search.surrogate.packing import densest, pack
from windfarm.search.surrogate.region import inner_area, region_of
from windfarm.turbines.turbine import Turbine

_STEPS, _FEWEST_MOVES_EACH, _MOST_MOVES_EACH = 10, 8, 400
_LIMITS_SPEED = 3  # moves that only see the limits, for the price of one that sees the wakes too
_MORE, _FEWER, _REHEAT, _LATTICE, _REBUILD = range(5)


class Tried(NamedTuple):
    """`places_m` are the free turbines', in the site's coordinates. With an `obstacle`, there are none."""

    turbine: Turbine
    value: float = -math.inf
    places_m: Floats = np.empty((0, 2))
    capital_cost: float = 0.0
    obstacle: str = ""


def problem_of(project: Project, aim: str) -> Problem:
    """The main type is the commonest in it, whatever the count."""
    counts = 2 * len(project.layout) + 1
    objective = aims.NPV if aim == aims.ABOVE_HURDLE else aim
    return Problem(
        project.replace(
            goal=project.goal.replace(objective=objective, counts=min(counts, input_limits.TURBINES))
        )
    )


def obstacle_to(problem: Problem) -> str:
    """Why its machine can stand nowhere, whatever the layout. Empty if it can."""
    if len(problem.room.wind_rules) < len(problem.wind_rules):
        return sketch.TOO_WINDY if not problem.room.area.is_empty else sketch.TOO_NEAR
    if Turbulence(problem.rules).exposure(problem.machine).ambient_ratio(problem.machine) >= 1:
        return sketch.TOO_ROUGH
    return ""


def trial(
    project: Project, aim: str, start_m: Floats, moves: int | None, seed: int, deadline: Deadline
) -> Tried:
    """`project` has the machine as its main type, and only the locked turbines. Any start will do."""
    try:
        return _Trial(project, aim, moves, seed, deadline).best_from(start_m - project.site.centre_m)
    except InputError as error:
        return Tried(project.turbine, obstacle=str(error))


class _Trial:
    """It tries more turbines, fewer, a reheating, a lattice and a part rebuilt, and returns to what has paid.

    Its counts leave out the locked turbines, and its places are measured from the site's middle.
    """

    def __init__(self, project: Project, aim: str, moves: int | None, seed: int, deadline: Deadline) -> None:
        self.clock, self.deadline, self.moves, self.moves_done = deadline.start(), deadline, moves, 0
        self.problem, self.aim, self.random = problem_of(project, aim), aim, np.random.default_rng(seed)
        self.locked = len(self.problem.locked)
        fewest, most = project.goal.counts or (1, input_limits.TURBINES)
        self.fewest = max(fewest - self.locked, 1)
        self.most = min(most, input_limits.TURBINES - len(project.neighbours)) - self.locked
        self.legal: dict[int, tuple[float, Floats]] = {}
        # For a count that is not yet legal: the tries so far, and the best of them.
        self.nearly: dict[int, tuple[int, Candidate]] = {}
        self.obstacle = sketch.NO_ROOM

    def best_from(self, start_m: Floats) -> Tried:
        problem = self.problem
        if obstacle := obstacle_to(problem):
            raise InputError(obstacle)
        most, cap = most_within_caps(problem, self.locked + self.most)
        if (most := most - self.locked) < self.fewest:
            raise InputError(cap[0].lower() + cap[1:])
        self.most, count = most, min(max(len(start_m), self.fewest), most)
        start_m = self._on_ground(start_m)[:count]
        self.near = problem.layout_at(start_m) if len(start_m) else None
        self.typical = build_surrogate(problem, self.locked + count, near=self.near)
        self.surrogates: dict[int, Surrogate] = {count: self.typical}
        self._first(count, pack(self.typical, start_m))
        if not self.legal:
            raise InputError(self.obstacle)
        self._improve()
        layout = problem.layout_at(self.legal[self.count][1])
        reported = evaluate_cached(problem.project.replace(layout=layout))
        return Tried(
            problem.machine,
            self._value(assets_in(reported)),
            layout.points_m[~layout.locked],
            reported.capital_cost,
        )

    def _on_ground(self, places_m: Floats) -> Floats:
        """Each place that is off this machine's ground moves to the nearest spot on it."""
        room, moved_m = self.problem.room, places_m.copy()
        spots_m = region_of(room, False).spots
        astray = ~shapely.dwithin(inner_area(room), shapely.points(places_m + room.site.centre_m), 0.001)
        for row in np.flatnonzero(astray | bool(room.site.cell_m)):
            moved_m[row] = spots_m[np.hypot(*(spots_m - places_m[row]).T).argmin()]
        return moved_m

    @property
    def count(self) -> int:
        return max(self.legal, key=lambda count: self.legal[count][0])

    @property
    def spent(self) -> float:
        return max(self.clock(), self.moves_done / self.moves if self.moves else 0.0)

    def _spend(self, moves: int, speed: int = 1) -> tuple[int, int, Deadline]:
        """The moves, the seed and the deadline of one step."""
        self.moves_done += moves
        return (
            speed * moves,
            int(self.random.integers(2**62)),
            self.deadline.share(max(1 - self.clock(), 0.03)),
        )

    def _surrogate(self, count: int) -> Surrogate:
        """Only a cap on capital makes the costs of one count much unlike those of the next."""
        if count not in self.surrogates:
            is_like = (
                count <= len(self.typical.kinds) - self.typical.space.fixed - 2
                and not self.problem.project.goal.max_capital
            )
            self.surrogates[count] = (
                replace(self.typical, movable=count)
                if is_like
                else build_surrogate(
                    self.problem, self.locked + count, near=self.near, spare=self.typical.movable
                )
            )
        return self.surrogates[count]

    def _value(self, assets: Assets) -> float:
        return aims.value(self.aim, Ledger(self.problem.project.economics, assets))

    def _offer(self, places_m: Floats) -> bool:
        """Whether it keeps every rule and cap."""
        problem, count = self.problem, len(places_m)
        if count < self.fewest or problem.rules.over_limits(layout := problem.layout_at(places_m)):
            return False
        assets = (problem.routed_assets if problem.project.goal.max_capital else problem.estimated_assets)(
            layout
        )
        if not problem.is_affordable(assets):
            self.obstacle = "with its cables and land, it costs more than the cap on capital"
            return False
        if count not in self.legal or self._value(assets) > self.legal[count][0]:
            if not problem.is_placed_legally(layout):
                return False
            self.legal[count] = self._value(assets), places_m
        return True

    def _first(self, count: int, start_m: Floats) -> None:
        """A legal layout, at any cost in turbines."""
        if len(start_m) == count and self._offer(start_m):
            return
        while not self.legal and count >= self.fewest:
            self._attempt(count, start_m, _FEWEST_MOVES_EACH)
            tries, nearly = self.nearly.get(count, (0, tasks.FAILED))
            start_m = max(start_m, nearly.places_m[: count - 1] if tries else start_m[:0], key=len)
            if not self.legal and len(nearly.places_m):
                self._offer(self._thinned(nearly.places_m))
            if count > self.fewest:
                count = max(min(count - 1 - count // 5, self.most), self.fewest)
            elif not tries or self.spent >= 1 or self.most < count or tries > 5:
                break

    def _thinned(self, places_m: Floats) -> Floats:
        """Without some of those that break a limit, until none does."""
        while len(places_m) and (
            breaches := self.problem.rules.over_limits(layout := self.problem.layout_at(places_m))
        ):
            named = [row - self.locked for each in breaches for row in each.turbines if row >= self.locked]
            named = self.random.permutation(named or len(places_m))[: 1 + len(named) // 5].tolist()
            places_m = np.delete(self.problem.places_of(layout), named, axis=0)
        return places_m

    def _improve(self) -> None:
        left = max(1 - self.spent, 0.0)
        rate = self.moves or (self.deadline.seconds or 0) * tasks.moves_per_second(
            self._surrogate(self.count), self.legal[self.count][1]
        )
        each = min(max(left * rate / _STEPS / max(self.count, 6), _FEWEST_MOVES_EACH), _MOST_MOVES_EACH)
        hope, stride = (
            np.array([1.0, 0.7, 0.9, 0.8, 0.75]),
            dict.fromkeys((_MORE, _FEWER), 1 + self.count // 16),
        )
        while self.spent < 1 and hope.max() > 1e-3:
            action, count = int(hope.argmax()), self.count
            before, places_m = self.legal[count]
            if action in stride:
                wanted = min(
                    max(count + stride[action] * (1 if action == _MORE else -1), self.fewest), self.most
                )
                if wanted == count:
                    hope[action] = 0.0
                    continue
                is_legal = self._attempt(wanted, places_m, each)
                if self.count != count:
                    stride[action], hope[[action, _REHEAT]] = (
                        stride[action] * 2 if count < wanted or stride[action] > 1 else 1,
                        (1.0, 0.8),
                    )
                    hope[_MORE + _FEWER - action] = 0.3
                else:
                    hope[action] *= 0.9 if stride[action] > 1 else 0.5 if is_legal else 0.75
                    stride[action] = max(stride[action] // 2, 1)
                continue
            if action == _LATTICE:
                found = tasks.quenched_lattices(
                    self._surrogate(count), *self._spend(int(each * max(count, 6)))
                )
                self._offer(max(found, key=by_score, default=tasks.FAILED).places_m)
            elif action == _REBUILD:
                start = Candidate(self._surrogate(count).score_kw(places_m), places_m)
                self._offer(
                    tasks.rebuild(
                        self._surrogate(count),
                        start,
                        self._heat() / 2,
                        *self._spend(int(each * max(count, 6))),
                    ).places_m
                )
            else:
                self._offer(self._cooled(count, places_m, each).places_m)
            hope[action] *= 0.8 if self.legal[count][0] > before else 0.35 if action == _LATTICE else 0.6

    def _heat(self) -> float:
        return math.exp(self.random.uniform(math.log(3e-3), math.log(6e-2)))

    def _cooled(self, count: int, start_m: Floats, each: float) -> Candidate:
        schedule = Schedule(self._heat(), 3e-5)
        return tasks.cool(self._surrogate(count), start_m, schedule, *self._spend(int(each * max(count, 6))))

    def _attempt(self, count: int, start_m: Floats, each: float) -> bool:
        """Whether a legal layout of that count was found."""
        if count in self.legal and self.random.random() < 0.5:
            start_m = self.legal[count][1]
        if count not in self.nearly:
            if len(start_m) > len(self._surrogate(count).kinds) - self.typical.space.fixed:
                start_m = start_m[:count]
            if not len((found := self._cooled(count, start_m, each)).places_m):
                packed_m = densest(self.problem, self.locked + count, min(each / _MOST_MOVES_EACH, 1.0) * 0.3)
                if len(packed_m) < count:
                    self.most, self.obstacle = (
                        len(packed_m),
                        f"about {self.locked + len(packed_m)} fit at this spacing",
                    )
                    return False
                found = self._cooled(count, packed_m, each)
            if self._offer(found.places_m) or count in self.legal:
                return True
            self.nearly[count] = 0, Candidate(-math.inf, found.places_m)
        if not self._offer(places_m := self._eased(count, each)):
            return False
        del self.nearly[count]
        self._offer(self._cooled(count, places_m, each).places_m)
        return True

    def _eased(self, count: int, each: float) -> Floats:
        """Moved with the limits alone in mind, and for longer each time."""
        surrogate, (tries, found) = limits_alone(self.problem, self.locked + count), self.nearly[count]
        moves, self.obstacle = (
            int(each * max(count, 6) * 1.3**tries),
            f"{self.locked + count} do not fit within the limits on turbulence, noise and flicker",
        )
        starts = [Candidate(surrogate.score_kw(found.places_m), found.places_m)]
        if tries % 2:
            starts += search_lattices(
                surrogate, max(8, moves // count // 2), 1, False, *self._spend(moves // 4)[1:]
            )
        hottest = math.exp(self.random.uniform(math.log(0.1), math.log(2.0))) if tries else 0.1
        start = max(starts, key=by_score)
        found = tasks.cool(
            surrogate, start.places_m, Schedule(hottest, 1e-3, 6.0, 0.2), *self._spend(moves, _LIMITS_SPEED)
        )
        self.nearly[count] = tries + 1, max(start, found, key=by_score)
        return found.places_m
