"""The rounds in which the field of machines narrows while the effort on each grows."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.designs.site_sample import Ground
from windfarm.designs.sketch import Sketch, Sketcher
from windfarm.designs.trial import Tried, trial
from windfarm.project.design_options import with_machine
from windfarm.project.project import Project
from windfarm.search.run import Run
from windfarm.turbines.turbine import Turbine

_REPORT_EVERY_S = 0.25


class Entry(NamedTuple):
    """A trial that is yet to be made. The `brief` is a project with only its locked turbines."""

    brief: Project
    turbine: Turbine
    aim: str
    start_m: Floats


@dataclass
class Contest:
    run: Run
    obstacles: dict[Turbine, str]

    def sketches(self, ground: Ground, machines: Iterable[Turbine], aim: str) -> Iterator[Sketch]:
        """The most promising come first, in case the time runs out."""
        sketchers = []
        for turbine in machines:
            try:
                sketcher = Sketcher(ground, turbine)
                obstacle = sketcher.obstacle
            except InputError as error:
                obstacle = str(error)
            if obstacle:
                self.obstacles[turbine] = obstacle
            else:
                sketchers.append(sketcher)
        for sketcher in sorted(sketchers, key=lambda each: -each.promise()):
            if isinstance(sketch := sketcher.sketch(aim), str):
                self.obstacles[sketcher.turbine] = sketch
            else:
                yield sketch

    def trials(
        self,
        entries: list[Entry],
        until: float,
        on_result: Callable[[Tried], object] | None = None,
        least: int = 0,
    ) -> list[Tried]:
        """In order, sharing the budget up to `until`. After that, only the first `least` are begun."""
        run = self.run
        found: dict[int, Tried] = {}
        moves = run.iterations and max(1, int((until - run.fraction) * run.iterations / max(len(entries), 1)))
        seeds, waiting = [run.seed() for _ in entries], list(enumerate(entries))
        running: dict[Future[Tried], int] = {}
        try:
            while True:
                while (
                    waiting and len(running) < run.workers and self._may_begin(until, waiting[0][0] < least)
                ):
                    deadline = run.deadline(until, len(waiting) + len(running))
                    number, (brief, turbine, aim, start_m) = waiting.pop(0)
                    project = with_machine(brief, turbine, keep_own=False)
                    running[run.submit(trial, project, aim, start_m, moves, seeds[number], deadline)] = number
                if not running:
                    return [found[number] for number in sorted(found)]
                for future in wait(running, _REPORT_EVERY_S, FIRST_COMPLETED).done:
                    found[running.pop(future)] = result = future.result()
                    run.done_iterations += moves or 0
                    if on_result:
                        on_result(result)
                run.report()
        finally:
            for future in running:
                future.cancel()

    def _may_begin(self, until: float, is_needed: bool) -> bool:
        run = self.run
        if run.stop.is_set():
            return is_needed and not run.history
        return is_needed or bool(run.iterations) or run.fraction < until

    def obstacle_words(self) -> str:
        counts = Counter(self.obstacles.values())
        if len(counts) == 1:
            return next(iter(counts))
        total = sum(counts.values())
        return "; ".join(
            f"for {count} of {total} machines and towers, {why}" for why, count in counts.most_common(3)
        )


def spread_over_machines(ranked: Iterable[Turbine], most: int, towers: int) -> list[Turbine]:
    """The first so many, with few towers for any one machine."""
    seen: Counter[str] = Counter()
    found = []
    for turbine in ranked:
        seen[turbine.name] += 1
        found += [turbine] * (seen[turbine.name] <= towers)
    return found[:most]


def field_size(run: Run) -> int:
    """How many machines get a first trial. Each should have about half a second."""
    effort_s = run.iterations / 10_000 if run.iterations else run.seconds * run.workers
    return int(np.clip(math.ceil(effort_s / 3), 5, 40))
