"""What keeping the turbulence limit costs, from a short search without it."""

from concurrent.futures import Executor

from windfarm.core.errors import InputError
from windfarm.core.words import counted, money
from windfarm.project.evaluation import Evaluation, evaluate_cached
from windfarm.rules.turbulence import Turbulence
from windfarm.search.counts import feasible_counts, spread
from windfarm.search.methods.sweep import sweep
from windfarm.search.problem import Problem
from windfarm.search.run import Run
from windfarm.turbines.layout import Layout

_SHARE, _LONGEST_S = 0.1, 3.0
_COUNTS = 5


def _is_kept(problem: Problem) -> bool:
    return any(isinstance(rule, Turbulence) for rule in problem.limits)


def side_seconds(problem: Problem) -> float:
    return min(_SHARE * problem.project.goal.seconds, _LONGEST_S) if _is_kept(problem) else 0.0


def best_without_turbulence_limit(
    run: Run, best: Evaluation, wanted: list[int] | None, executor: Executor
) -> Layout | None:
    """`best`'s own layout, if none is found that beats it by breaking the limit."""
    problem, site = run.problem, run.problem.project.site
    if not _is_kept(problem) or run.stop.is_set() or best.count == len(problem.locked):
        return None
    free = Problem(
        problem.project.replace(site=site.replace(keep_turbulence_limit=False), layout=best.layout),
        problem.wind_rules,
    )
    side = Run(
        free,
        side_seconds(problem),
        run.iterations and max(1, int(_SHARE * run.iterations)),
        executor,
        run.workers,
        run.stop,
    )
    most = min(wanted[-1] if wanted else 2 * best.count, 2 * best.count)
    try:
        counts, packed_m = feasible_counts(free, spread(best.count, most, _COUNTS), True, [])
    except InputError:  # this aside must never cost the user a finished search
        return None
    side.offer_layout(best.layout)
    sweep(side, counts, packed_m)
    assert side.best
    found = evaluate_cached(problem.project.replace(layout=side.best.layout))
    gains = free.reported_score(found) > free.reported_score(best) and problem.rules.over_limits(found.layout)
    return found.layout if gains else best.layout


def _gain(best: Evaluation, other: Evaluation, objective: str) -> tuple[float, str]:
    currency = best.project.economics.currency
    if objective == "irr" and best.irr is not None and other.irr is not None:
        points = 100 * (other.irr - best.irr)
        return points, f"{points:.2f} points of IRR"
    if objective in ("irr", "lcoe") and best.lcoe and other.lcoe:
        return best.lcoe - other.lcoe, f"{best.lcoe - other.lcoe:.2f} {currency}/MWh of LCOE"
    if objective == "cost-per-power" and best.cost_per_power and other.cost_per_power:
        percent = 100 * (1 - other.cost_per_power / best.cost_per_power)
        return percent, f"{percent:.2f} % in cost per power"
    if objective == "energy" and best.waked_mwh:
        percent = 100 * (other.waked_mwh / best.waked_mwh - 1)
        return percent, f"{percent:.2f} % of the energy"
    return other.npv - best.npv, f"{money(other.npv - best.npv, currency)} of NPV"


def cost_sentence(best: Evaluation, unlimited: Layout, objective: str = "npv") -> str:
    other = evaluate_cached(best.project.replace(layout=unlimited))
    gain, amount = _gain(best, other, objective)
    if gain <= 0:
        return "Keeping the turbulence limit costs next to nothing: a short search without it did no better."
    farm = (
        "" if other.count == best.count else f", with {counted(other.count, 'turbine')} and not {best.count}"
    )
    return (
        f"Keeping the turbulence limit costs at least {amount}: a short search without it gained that{farm}."
    )
