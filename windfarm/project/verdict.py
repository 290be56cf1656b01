"""One of four decisions on a farm, with its reasons, in words for someone who is no engineer."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from windfarm.core.notes import Kind, Note
from windfarm.core.words import counted, energy_words, listed, money
from windfarm.finance import risk
from windfarm.finance.ledger import Ledger
from windfarm.project import origins
from windfarm.project.checklist import parts_that_are
from windfarm.project.design_options import has_shortlist

if TYPE_CHECKING:
    from windfarm.project.evaluation import Evaluation

CANNOT_BE_BUILT, DOES_NOT_PAY, DOUBTFUL, BUILD = "cannot-be-built", "does-not-pay", "doubtful", "build"
TITLES = {
    CANNOT_BE_BUILT: "Cannot be built",
    DOES_NOT_PAY: "Does not pay",
    DOUBTFUL: "Doubtful",
    BUILD: "Build",
}
MOST_CHANCE_OF_LOSS = 0.25
# The steps that help, by where they are taken.
DESIGN, SITE, WIND, MONEY, RISK, NOTES = "design", "site", "wind", "money", "risk", "notes"
STEPS = {
    DESIGN: "Find the best design",
    SITE: "Check the site's inputs",
    WIND: "Improve the wind data",
    MONEY: "Check the price and the costs",
    RISK: "See what would make it surer",
    NOTES: "Read the warnings",
}
_STEP_FOR = (
    dict.fromkeys(
        (Kind.WIND_FILE, Kind.WIND_DATA, Kind.WIND_HEIGHT, Kind.LONG_TERM, Kind.AIR, Kind.ATLAS_LEVEL), WIND
    )
    | dict.fromkeys((Kind.MAST, Kind.TERRAIN, Kind.STEEP_GROUND, Kind.MAP_FILE, Kind.COORDINATES), SITE)
    | {Kind.PRICES: MONEY, Kind.BROKEN_RULE: DESIGN}
)


@dataclass(frozen=True)
class Doubt:
    """`at_stake` is the NPV that is lost if it comes true."""

    name: str
    at_stake: float
    text: str


@dataclass(frozen=True)
class Verdict:
    """`text` is the `headline` and the `details` together. `doubts` come largest first."""

    decision: str
    headline: str
    details: str
    step: str = ""
    doubts: tuple[Doubt, ...] = ()

    @property
    def text(self) -> str:
        return f"{self.headline} {self.details}".strip()


def verdict_of(result: "Evaluation", ledger: Ledger, mends: list[tuple[Note, float]]) -> Verdict:
    """`mends` are warnings of inputs that look wrong, each with the NPV after its mend."""
    project, currency = result.project, result.project.economics.currency
    if not result.count:
        return Verdict(
            CANNOT_BE_BUILT, "There are no turbines yet.", f"{STEPS[DESIGN]} to place some.", DESIGN
        )
    doubts = _doubts(result, ledger, mends)
    decision, headline, step = _decided(result)
    price = result.break_even_price_per_mwh
    even = "no price would repay it" if price is None else f"it breaks even at {price:,.1f} {currency}/MWh"
    details = [
        f"The chance of a loss is {_percent(result.chance_of_loss)}, and {even}, "
        f"where {project.economics.price_per_mwh:,.6g} is assumed.",
        f"The biggest doubt is {doubts[0].text}.",
    ]
    if examples := parts_that_are(project, origins.EXAMPLE):
        details.append(f"It rests on an example's {listed(examples)}.")
    if generic := parts_that_are(project, origins.GENERIC):
        details.append(
            f"The {listed(generic)} {'is' if generic == [origins.PRICE] else 'are'} generic, and not yours."
        )
    details += [f"Next: {STEPS[step][0].lower()}{STEPS[step][1:]}."] if step else []
    return Verdict(decision, headline, " ".join(details), step, tuple(doubts))


def _decided(result: "Evaluation") -> tuple[str, str, str]:
    project, economics = result.project, result.project.economics
    kinds = {machine.name for machine in project.machines}
    farm = f"{result.count} × {kinds.pop()}" if len(kinds) == 1 else counted(result.count, "turbine")
    cost, worth = money(result.capital_cost, economics.currency), money(abs(result.npv), economics.currency)
    if failed := [check for check in result.checks if check.passed is False]:
        titles = listed([check.title.lower() for check in failed])
        return (
            CANNOT_BE_BUILT,
            f"Cannot be built: {farm} fails on {titles}. {_first_sentence(failed[0].text)}",
            DESIGN,
        )
    mend = MONEY if has_shortlist(project) else DESIGN
    if not result.npv > 0:
        return DOES_NOT_PAY, f"Does not pay: {farm} for {cost} would lose {worth} in today's money.", mend
    reasons, step = [], ""
    if result.irr is not None and result.irr < economics.hurdle_rate:
        reasons.append(
            f"its IRR of {100 * result.irr:.2f} % is under your hurdle of {100 * economics.hurdle_rate:g} %"
        )
        step = mend
    if result.chance_of_loss > MOST_CHANCE_OF_LOSS:
        reasons.append("a loss is too likely")
        step = step or RISK
    serious = [note for note in result.warnings if note.is_serious]
    if serious:
        reasons.append(f"{counted(len(serious), 'serious warning')} stand{'s' * (len(serious) == 1)}")
        step = _STEP_FOR.get(serious[0].kind, NOTES)
    if reasons:
        text = f"Doubtful: {farm} for {cost} would gain {worth} in today's money, but {listed(reasons)}."
        return DOUBTFUL, " ".join([text, *map(_first_sentence, serious[:1])]), step
    sells = energy_words(result.net_mwh, project.machines[0].rated_kw)
    return BUILD, f"Build {farm} for {cost}, to sell {sells} a year and gain {worth} in today's money.", ""


def _doubts(result: "Evaluation", ledger: Ledger, mends: list[tuple[Note, float]]) -> list[Doubt]:
    currency, found = ledger.economics.currency, []
    for name, change, loss in risk.bad_surprises(ledger):
        side, chiefly = "lower" if change < 0 else "higher", ""
        if name == "Energy" and result.uncertainties:
            chiefly = f" (chiefly {max(result.uncertainties, key=lambda part: part.deviation).name.lower()})"
        text = (
            f"the {name.lower()}{chiefly}: one time in ten it is {100 * abs(change):.0f} % {side}, "
            f"which costs {money(loss, currency)}"
        )
        found.append(Doubt(name, loss, text))
    for note, npv in mends:
        text = (
            f"an input that looks wrong, and moves the NPV by {money(abs(npv - result.npv), currency)}. "
            f"{_first_sentence(note)[:-1]}"
        )
        found.append(Doubt("An input", abs(npv - result.npv), text))
    return sorted(found, key=lambda doubt: -doubt.at_stake)


def _first_sentence(text: str) -> str:
    return f"{text.partition('. ')[0].rstrip('.')}."


def _percent(share: float) -> str:
    return "under 1 %" if share < 0.005 else "over 99 %" if share >= 0.995 else f"{100 * share:.0f} %"
