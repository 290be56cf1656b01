"""The stages of one search for a design, each with its share of the budget."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor
from itertools import islice, takewhile

import numpy as np

from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.core.words import counted
from windfarm.decisions.substations import with_substation_chosen
from windfarm.designs import aims
from windfarm.designs.candidates import is_low_enough
from windfarm.designs.eased_rules import EASINGS, TIP_HEIGHT, WIND_CLASS, sturdier
from windfarm.designs.narrowing import Contest, Entry, field_size, spread_over_machines
from windfarm.designs.shortlist import value_of
from windfarm.designs.site_sample import Ground
from windfarm.designs.sketch import TOO_TALL, Sketch
from windfarm.designs.trial import Tried, problem_of
from windfarm.project.design_options import strict, with_machine, with_option
from windfarm.project.evaluation import Evaluation, evaluate_cached, within_caps
from windfarm.project.goal import Option, Shortlist
from windfarm.project.keys import free_machines
from windfarm.project.project import Project
from windfarm.search.methods.anneal import anneal
from windfarm.search.most_that_fit import check_locked_within_limits
from windfarm.search.problem import Problem
from windfarm.search.run import Progress, Run
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine

# The shares of the budget at which the stages end.
_ROUNDS, _PICKED, _CONNECTED, _EASED, _POLISHED = (0.33, 0.5, 0.63, 0.71), 0.75, 0.82, 0.89, 0.97
_SKETCHING, _FIRST_SKETCHES, _MOST_SKETCHES = 0.06, 5, 120
_SHORTLISTED = 5
_SKETCH_REACH = 0.3  # trials come out up to about this much better for one machine than for another
_SMALL_KW = 500.0


class DesignRun(Run):
    """Its problem is the brief: the site with every limit on, and only the locked turbines."""

    def __init__(
        self,
        project: Project,
        iterations: int | None,
        executor: Executor,
        workers: int,
        stop: threading.Event | None,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        bare = project.replace(site=strict(project.site), scenarios=(), shortlist=None)
        brief = with_machine(bare, project.turbine, keep_own=False)
        super().__init__(
            Problem(brief), project.goal.seconds, iterations, executor, workers, stop, on_progress
        )
        self.project = project
        self.leader: Project | None = None

    def lead(self, value: float, project: Callable[[], Project]) -> None:
        if not self.history or value > self.history[-1][1]:
            self.leader = project()
            self.history.append((self.elapsed_s, value))
            self.report()

    def report(self) -> None:
        if self._on_progress:
            layout, value = (self.leader.layout, self.history[-1][1]) if self.leader else (None, None)
            self._on_progress(Progress(self.fraction, self.elapsed_s, layout, value, self.leader))


class Stages:
    def __init__(self, run: DesignRun, machines: list[Turbine], start: Evaluation | None) -> None:
        self.run, self.machines, self.start = run, machines, start
        self.brief, self.aim = run.problem.project, run.problem.objective
        self.contest = Contest(run, {})
        self.sketches: dict[Turbine, Sketch] = {}
        self.tried: dict[Turbine, Tried] = {}

    def shortlist(self) -> Shortlist:
        """Its `basis` is left to the caller."""
        run = self.run
        self._check_locked()
        if self.start:
            run.lead(value_of(self.start, self.aim), lambda: run.project)
        ground = Ground(self.brief, self.machines)
        self._sketch(ground)
        self._first_round()
        if not self.tried:
            if self.start:
                return Shortlist((), "")
            obstacles = self.contest.obstacle_words().rstrip(".")
            raise InputError(f"No design passes every check: {obstacles}. {self._advice()}")
        size = field_size(run)
        self._round(_ROUNDS[1], max(size // 3, 4), reach=0.15, kept=3)
        self._round(_ROUNDS[2], max(size // 5, 2), reach=0.07, kept=1)
        self._round(_ROUNDS[3], 2, reach=0.02, kept=1)
        picked = self._picks()
        best = [self.tried[each] for each in spread_over_machines(self._ranked(), _SHORTLISTED, 1)]
        winner, *others = (self._with_substation(each, each is best[0]) for each in (*best, *picked))
        easing = self._easing(ground, winner)
        return Shortlist(tuple(dict.fromkeys((self._polished(winner), *others))), "", *easing)

    def _check_locked(self) -> None:
        problem, counts = self.run.problem, self.brief.goal.counts
        if counts and counts[1] < len(problem.locked):
            locked = counted(len(problem.locked), "turbine")
            raise InputError(f"{locked} are locked, which is more than the {counts[1]} asked for.")
        problem.check_locked()
        check_locked_within_limits(problem)

    def _advice(self) -> str:
        said = " ".join(self.contest.obstacles.values())
        if "class" in said:
            return "Check the wind's height and turbulence, or add a machine of a sturdier class."
        return "Ease that rule, or try other machines."

    def _sketch(self, ground: Ground) -> None:
        """Small machines are tried only where no large one fits, unless there are few candidates in all."""
        run, contest = self.run, self.contest
        contest.obstacles |= {each: TOO_TALL for each in self.machines if not is_low_enough(self.brief, each)}
        machines = [each for each in self.machines if each not in contest.obstacles]
        large = [each for each in machines if each.rated_kw >= _SMALL_KW or len(machines) <= 20]
        sketches = contest.sketches(ground, large, self.aim)
        if not (first := list(islice(sketches, _FIRST_SKETCHES))):
            sketches = contest.sketches(ground, [each for each in machines if each not in large], self.aim)
            first = list(islice(sketches, _FIRST_SKETCHES))
        self._rank(first)
        if first:
            self._first_design(ground, next(iter(self.sketches)))
        began, most = run.fraction, 6 * field_size(run) if run.iterations else _MOST_SKETCHES
        self._rank(
            first + list(takewhile(lambda _: run.fraction < began + _SKETCHING, islice(sketches, most)))
        )

    def _rank(self, sketches: list[Sketch]) -> None:
        self.sketches = {
            each.turbine: each for each in sorted(sketches, key=lambda each: -each.best(self.aim)[0])
        }

    def _first_design(self, ground: Ground, turbine: Turbine) -> None:
        """Something to show at once. A substation that nobody placed stands in its middle from here on."""
        run, site, start_m = self.run, self.brief.site, self._sketched_m(turbine, self.aim)
        if not site.is_substation_placed:
            middle_m = np.concatenate([start_m, run.problem.locked.points_m]).mean(axis=0)
            self.brief = self.brief.replace(site=site.with_movable_substation(ground.nearest_m(middle_m)))
        self._try(
            [Entry(self.brief, turbine, self.aim, start_m)],
            run.fraction + (1e-3 if run.iterations else 0.05 / run.seconds),
            least=1,
        )

    def _sketched_m(self, turbine: Turbine, aim: str) -> Floats:
        sketch = self.sketches[turbine]
        return sketch.places_m[: sketch.best(aim)[1]]

    def _option(self, tried: Tried) -> Option:
        site = self.brief.site
        return Option(
            tried.turbine, Layout(*tried.places_m.T), None if site.is_substation_placed else site.substation_m
        )

    def _keep(self, tried: Tried) -> None:
        if tried.obstacle:
            self.contest.obstacles[tried.turbine] = tried.obstacle
        elif tried.turbine not in self.tried or tried.value > self.tried[tried.turbine].value:
            self.tried[tried.turbine] = tried

    def _show(self, tried: Tried) -> None:
        if not tried.obstacle:
            self.run.lead(tried.value, lambda: with_option(self.run.project, self._option(tried)))

    def _try(self, entries: list[Entry], until: float, least: int = 0) -> None:
        for tried in self.contest.trials(entries, until, self._show, least):
            self._keep(tried)

    def _ranked(self) -> list[Turbine]:
        return sorted(self.tried, key=lambda each: -self.tried[each].value)

    def _first_round(self) -> None:
        """The project's own layout is a start too. If nothing is legal, the next in line get their turn."""
        project, size, waiting = self.run.project, field_size(self.run), list(self.sketches)
        own = {(each.name, each.hub_height_m) for each in free_machines(project)} if self.start else set()
        free_m = project.layout.points_m[~project.layout.locked]
        entries = [
            Entry(self.brief, each, self.aim, free_m)
            for each in self.machines
            if {(each.name, each.hub_height_m)} == own
        ]
        while (waiting or entries) and not (self.run.stop.is_set() and self.run.history):
            waiting = self._in_reach(waiting)
            chosen = spread_over_machines(waiting, size, 1)
            chosen += [each for each in spread_over_machines(waiting, size // 2, 2) if each not in chosen]
            chosen = [each for each in waiting if each in chosen][:size]
            entries += [
                Entry(self.brief, each, self.aim, self._sketched_m(each, self.aim)) for each in chosen
            ]
            self._try(entries, _ROUNDS[0], least=0 if self.tried and self.run.fraction > _ROUNDS[-1] else 2)
            if self.tried:
                return
            waiting, entries = [each for each in self.sketches if each not in self.contest.obstacles], []

    def _in_reach(self, ranked: list[Turbine]) -> list[Turbine]:
        """Those whose sketch is near enough to the best few's, and enough more for a shortlist."""
        if self.aim != aims.NPV or not (first := spread_over_machines(ranked, _SHORTLISTED + 2, 1)):
            return ranked
        second = self.sketches[first[min(1, len(first) - 1)]]
        least = second.best(self.aim)[0] - _SKETCH_REACH * second.scale(self.aim)
        return [each for each in ranked if each in first or self.sketches[each].best(self.aim)[0] >= least]

    def _round(self, until: float, width: int, reach: float, kept: int) -> None:
        """Those within `reach` of the leader go on from their own layouts, and try their other towers.

        The first `kept` machines go on anyway, as the alternatives. Time that is left goes to the leaders.
        """
        ranked = self._ranked()
        least = self.tried[ranked[0]].value - reach * self._scale
        near = spread_over_machines([each for each in ranked if self.tried[each].value >= least], width, 3)
        field = list(dict.fromkeys(near + spread_over_machines(ranked, kept, 1)))
        entries = [Entry(self.brief, each, self.aim, self.tried[each].places_m) for each in field]
        if until < _ROUNDS[-1]:
            for leader in spread_over_machines(near, (width + 1) // 2, 1):
                entries += [
                    Entry(self.brief, each, self.aim, self.tried[leader].places_m)
                    for each in self._other_towers(leader)
                ]
        entries += self._borrowed_starts(near)
        while len(entries) < width or len(entries) % 2:
            again = near[(len(entries) - len(field)) % len(near)]
            start_m = (
                self._sketched_m(again, self.aim)
                if again in self.sketches and until < _ROUNDS[2]
                else self.tried[again].places_m
            )
            entries.append(Entry(self.brief, again, self.aim, start_m))
        self._try(entries, until)

    @property
    def _scale(self) -> float:
        best = self.tried[self._ranked()[0]]
        return aims.scale(self.aim, best.value, best.capital_cost)

    def _other_towers(self, leader: Turbine) -> list[Turbine]:
        towers = [
            each
            for each in self.sketches
            if each.name == leader.name and each not in self.tried and each not in self.contest.obstacles
        ]
        return towers[:1]

    def _borrowed_starts(self, field: list[Turbine]) -> list[Entry]:
        """A machine starts from the layout of a better one of much the same size."""
        entries = []
        for turbine in field:
            like = (each for each in self._ranked() if 0.97 <= each.diameter_m / turbine.diameter_m <= 1.1)
            if (better := next(like)) != turbine:
                entries.append(Entry(self.brief, turbine, self.aim, self.tried[better].places_m))
        return entries[: max(len(field) // 2, 1)]

    def _picks(self) -> list[Tried]:
        """The best design for each of the other aims, from the two machines that look best for it."""
        best = evaluate_cached(with_option(self.brief, self._option(self.tried[self._ranked()[0]])))
        others = [each for each in (aims.NPV, aims.IRR) if each != self.aim]
        if best.npv > 0 and (self.aim != aims.NPV or (best.irr or -1) < self.brief.economics.hurdle_rate):
            others.append(aims.ABOVE_HURDLE)
        entries = []
        for aim in others:
            sketches = [each for each in self.sketches.values() if each.turbine not in self.contest.obstacles]
            sketches = sorted(sketches, key=lambda each: -each.best(aim)[0])[:2]
            entries += [
                Entry(self.brief, each.turbine, aim, self._sketched_m(each.turbine, aim)) for each in sketches
            ]
        found: dict[str, Tried] = {}
        for entry, tried in zip(entries, self.contest.trials(entries, _PICKED), strict=False):
            falls_short = entry.aim == aims.ABOVE_HURDLE and tried.value < 0
            if (
                not (tried.obstacle or falls_short)
                and tried.value > found.get(entry.aim, Tried(tried.turbine)).value
            ):
                found[entry.aim] = tried
        return list(found.values())

    def _polished(self, best: Option) -> Option:
        """By the default search of `optimize`, for the winner's count."""
        run, start = self.run, evaluate_cached(with_option(self.brief, best))
        if run.fraction >= _POLISHED - 0.02:
            return best
        problem = problem_of(with_machine(start.project, best.turbine, keep_own=False), self.aim)
        side, start_m = run.beside(problem, _POLISHED), problem.places_of(start.layout)
        anneal(side, start.count, [start_m])
        if not (side.best and side.best.score.within_limits):
            return best
        polished = best.replace(places=side.best.layout.take(~side.best.layout.locked))
        return polished if self._is_better(polished, best) else best

    def _is_better(self, new: Option, old: Option) -> bool:
        before, after = (evaluate_cached(with_option(self.brief, each)) for each in (old, new))
        if not within_caps(after) or (value := value_of(after, self.aim)) < value_of(before, self.aim):
            return False
        self.run.lead(value, lambda: with_option(self.run.project, new))
        return True

    def _with_substation(self, tried: Tried, is_best: bool) -> Option:
        option, run = self._option(tried), self.run
        if not option.substation_m or (
            not run.iterations and run.fraction > (_EASED if is_best else _CONNECTED)
        ):
            return option
        chosen = with_substation_chosen(with_option(self.brief, option), 3 if is_best else 1)
        moved = option.replace(substation_m=chosen.site.substation_m)
        return moved if self._is_better(moved, option) else option

    def _easing(self, ground: Ground, best: Option) -> tuple[str, Option | None]:
        """The rule whose one step gains most in a short trial from the best design."""
        if self.aim != aims.NPV or self.run.fraction >= _EASED:
            return "", None
        result, entries = evaluate_cached(with_option(self.brief, best)), {}
        brief = with_machine(result.project, best.turbine, keep_own=False)
        for name, easing in EASINGS.items():
            if not easing.binds(result):
                continue
            entry = Entry(easing.eased(brief), best.turbine, self.aim, best.places.points_m)
            if name in (TIP_HEIGHT, WIND_CLASS):
                if not (sketch := self._best_freed(ground, entry.brief, name)):
                    continue
                start_m = (
                    entry.start_m
                    if sketch.turbine.name == best.turbine.name
                    else sketch.places_m[: sketch.best(self.aim)[1]]
                )
                entry = entry._replace(turbine=sketch.turbine, start_m=start_m)
            entries[name] = entry
        found = zip(entries, self.contest.trials(list(entries.values()), _EASED), strict=False)
        name, tried = max(found, key=lambda pair: pair[1].value, default=("", Tried(best.turbine)))
        return (
            (name, self._option(tried).replace(substation_m=best.substation_m))
            if tried.value > result.npv + 0.002 * result.capital_cost
            else ("", None)
        )

    def _best_freed(self, ground: Ground, eased: Project, name: str) -> Sketch | None:
        """Of the machines that an easing lets in."""
        if name == TIP_HEIGHT:
            freed = [
                each
                for each in self.machines
                if is_low_enough(eased, each) and not is_low_enough(self.brief, each)
            ]
        else:
            freed = [
                sturdier(each)
                for each in self.machines
                if is_low_enough(eased, each) and ground.is_too_windy_somewhere(each)
            ]
        sketches = islice(Contest(self.run, {}).sketches(ground, freed, self.aim), _FIRST_SKETCHES)
        found = max(sketches, key=lambda each: each.best(self.aim)[0], default=None)
        known = max((each.best(self.aim)[0] for each in self.sketches.values()), default=-np.inf)
        return found if found and found.best(self.aim)[0] > known else None
