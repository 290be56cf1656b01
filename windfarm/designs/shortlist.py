"""What a shortlist says at today's prices: the rivals, the picks, and what holds the design back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from windfarm.core.memo import memo
from windfarm.core.words import counted, money
from windfarm.decisions import frontier
from windfarm.decisions.frontier import Point
from windfarm.designs import aims
from windfarm.designs.eased_rules import EASINGS
from windfarm.finance.assets import Assets, machines_of, stacked
from windfarm.finance.ledger import Ledger, capital_items
from windfarm.project.design_options import has_shortlist, with_option
from windfarm.project.evaluation import Evaluation, assets_in, evaluate_cached
from windfarm.project.goal import Option
from windfarm.project.project import Project, without_money
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine

CLOSE_CALL = 0.05  # of a turbine's price, which a cost model cannot tell so exactly


@dataclass(frozen=True)
class Rival:
    """`winning_per_kw` is the quote, with its tower, at which its NPV would equal the best one's."""

    option: Option
    result: Evaluation
    price_per_kw: float
    winning_per_kw: float | None
    picks: tuple[str, ...] = ()

    @property
    def is_close(self) -> bool:
        return self.winning_per_kw is not None and self.winning_per_kw >= (1 - CLOSE_CALL) * self.price_per_kw


def machine_words(turbine: Turbine) -> str:
    return f"{turbine.name}, hub at {turbine.hub_height_m:g} m"


def design_words(option: Option) -> str:
    return f"{len(option.places)} × {machine_words(option.turbine)}"


def value_of(result: Evaluation, aim: str) -> float:
    return aims.value(aim, Ledger(result.project.economics, assets_in(result)))


def priced(project: Project) -> list[Point]:
    """The designs within the caps, with the best NPV first. Empty unless the shortlist is up to date."""
    if not (project.shortlist and project.shortlist.options and has_shortlist(project)):
        return []
    options, farm = project.shortlist.options, without_money(project)
    layouts, assets = _built(farm.replace(layout=farm.layout.take(farm.layout.locked)), options)
    points = (
        replace(point, option=option)
        for point, option in zip(frontier.points_of(project, layouts, assets), options, strict=True)
    )
    return sorted((point for point in points if point.allowed), key=lambda point: -point.npv)


@memo(64)
def _built(project: Project, options: tuple[Option, ...]) -> tuple[list[Layout], Assets]:
    results = [evaluate_cached(with_option(project, each)) for each in options]
    return [each.layout for each in results], stacked(list(map(assets_in, results)))


def picks(project: Project, counts: list[Point], designs: list[Point]) -> dict[str, Point]:
    """Across counts and machines. Plain grids, which only stand in for a frontier, earn none."""
    searched = counts if frontier.is_current(project) else []
    return frontier.picks(searched + designs, project.economics.hurdle_rate)


def rivals(project: Project) -> list[Rival]:
    points, economics = priced(project), project.economics
    chosen = frontier.picks(points, economics.hurdle_rate)
    listed: list[Rival] = []
    for point in points:
        assert point.option
        result, turbine = point.evaluated(project), point.option.turbine
        one = machines_of(Layout([0], [0]), (turbine,), economics.tower_pricing, 0.0, 1.0)
        price = float(capital_items(economics, one)["Turbines"]) / turbine.rated_kw
        is_other = turbine.name != (listed[0].option.turbine if listed else turbine).name
        cut = _cut_per_kw(point.option, result, points[0].npv, price) if is_other else None
        names = tuple(name for name, pick in chosen.items() if pick is point)
        listed.append(Rival(point.option, result, price, None if cut is None else price - cut, names))
    return listed


def _cut_per_kw(option: Option, result: Evaluation, wanted_npv: float, price_per_kw: float) -> float | None:
    """By secants, since the NPV is all but linear in the price. None if even free turbines would not do."""
    assets, capacity_kw = assets_in(result), len(option.places) * option.turbine.rated_kw

    def npv(cut: float) -> float:
        return Ledger(
            result.project.economics,
            replace(assets, quoted_turbines=assets.quoted_turbines - cut * capacity_kw),
        ).npv

    cut = 0.01 * price_per_kw
    for _ in range(3):
        if (gain := npv(cut) - result.npv) <= 0:
            return 0.0 if wanted_npv <= result.npv else None
        cut = min(cut * (wanted_npv - result.npv) / gain, price_per_kw)
    return cut if cut < price_per_kw else None


def best_of_each_machine(listed: Iterable[Rival]) -> list[Rival]:
    best: dict[str, Rival] = {}
    for rival in listed:
        best.setdefault(rival.option.turbine.name, rival)
    return list(best.values())


def close_call_words(listed: list[Rival]) -> str:
    if not (close := [each for each in best_of_each_machine(listed)[1:] if each.is_close]):
        return ""
    currency = listed[0].result.project.economics.currency
    quotes = "; ".join(
        f"{each.option.turbine.name} at {each.winning_per_kw:,.0f} (now {each.price_per_kw:,.0f})"
        for each in close
    )
    return (
        f"Too close to call: a price {100 * CLOSE_CALL:g} % lower would put "
        f"{counted(len(close), 'other machine')} ahead of {listed[0].option.turbine.name}, "
        "so ask for quotes. "
        f"Each would win, in {currency}/kW: {quotes}."
    )


def held_back_words(project: Project, best_npv: float) -> str:
    shortlist = project.shortlist
    if not (
        shortlist
        and shortlist.eased
        and has_shortlist(project)
        and (easing := EASINGS.get(shortlist.eased_rule))
    ):
        return ""
    if (gain := evaluate_cached(with_option(easing.eased(project), shortlist.eased)).npv - best_npv) <= 0:
        return ""
    return (
        f"The rule that holds the design back most is {easing.rule}. {easing.step}, "
        f"the NPV would be at least {money(gain, project.economics.currency)} higher, "
        f"with {design_words(shortlist.eased)}."
    )


def no_pay_words(listed: list[Rival]) -> str:
    if not listed or listed[0].result.npv > 0:
        return ""
    economics = listed[0].result.project.economics
    said = f"No design pays at {economics.price_per_mwh:g} {economics.currency}/MWh."
    if not (priced := [(price, each) for each in listed if (price := each.result.break_even_price_per_mwh)]):
        return said
    price, nearest = min(priced, key=lambda pair: pair[0])
    speed_ms = sum(each.mean_speed_ms for each in nearest.result.turbines) / nearest.result.count
    return (
        f"{said} The nearest is {design_words(nearest.option)}: in a mean wind of {speed_ms:.1f} m/s, "
        f"it needs a price of {price:,.0f}."
    )


def explanation(project: Project, listed: list[Rival]) -> list[str]:
    if not listed:
        return []
    said = no_pay_words(listed), close_call_words(listed), held_back_words(project, listed[0].result.npv)
    return list(filter(None, said))
