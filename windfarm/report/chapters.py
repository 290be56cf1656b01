"""The report between its first page and its appendix. Nothing here grows with the size of the project."""

from windfarm.decisions import frontier, scenarios
from windfarm.designs import shortlist
from windfarm.finance import risk
from windfarm.plots import heatmaps, money, noise_and_flicker, trade_off
from windfarm.plots.style import figure_from
from windfarm.project.evaluation import Evaluation, ledger_of
from windfarm.project.project import Project, conditions_of
from windfarm.report import facts, side_by_side, uncertainty, wording
from windfarm.report.markup import HALF_PX, beside, bullets, figure, grid, pairs, paragraph, section, table

_MOST_INPUT_LETTERS, _MOST_WARNINGS = 2200, 8


def chapters(result: Evaluation, scenarios_html: str) -> list[str]:
    compared = section("Scenarios", [scenarios_html])
    if not result.count:
        return [compared, _rules(result)]
    return [_alternatives(result), compared, _money(result), _energy(result), _rules(result)]


def _alternatives(result: Evaluation) -> str:
    project, rivals = result.project, shortlist.rivals(result.project)
    points, is_searched = frontier.priced(project), frontier.is_current(project)
    picks = shortlist.picks(project, points, [])
    counts = [
        {"With this machine": name} | wording.main_figures(point.evaluated(project))
        for name, point in picks.items()
    ]
    parts = [
        table(side_by_side.design_rows(rivals), "worded designs"),
        bullets(shortlist.explanation(project, rivals)),
        paragraph("No other machines have been compared for these inputs." * (not rivals)),
        figure(
            figure_from(trade_off.side_by_side(points, picks, result, 220)) if points else None,
            f"NPV and IRR by number of turbines, for {'optimised layouts' if is_searched else 'plain grids'}",
        ),
        table(counts),
    ]
    if is_searched:
        missed = "No layout reaches the hurdle rate. " * (frontier.ABOVE_HURDLE not in picks)
        parts.append(
            paragraph(
                f"{missed}{frontier.limit_cost_words(project)} {frontier.overbuilding_words(project, points)}"
            )
        )
    return section("Alternatives", parts)


def scenario_tables(project: Project) -> tuple[str, str]:
    """For the chapter and for the appendix, which takes further scenarios and long lists of differences."""
    named = scenarios.by_name(project)
    names, step, tables, fits = list(named), side_by_side.MOST_ACROSS - 1, [], True
    differing = side_by_side.differing_inputs(list(named.values())) if project.scenarios else {}
    for first in range(0, len(names) - 1, step):
        columns = [0, *range(1, len(names))[first : first + step]]
        group = {names[each]: named[names[each]] for each in columns}
        picked = {name: [words[each] for each in columns] for name, words in differing.items()}
        inputs = {name: words for name, words in picked.items() if len(set(words)) > 1}
        for title, rows in (
            ("Result", side_by_side.outcomes(list(group.values()))),
            ("What differs", inputs),
        ):
            tables.append(grid([title, *group], [[name, *words] for name, words in rows.items()], "across"))
        fits &= first > 0 or len(str(inputs)) <= _MOST_INPUT_LETTERS
    later = "".join(tables[1 + fits :])
    return "".join(tables[: 1 + fits]) + paragraph(
        "The appendix has the rest of the comparison." * bool(later)
    ), later


def _money(result: Evaluation) -> str:
    ledger, shown, assumed = (
        ledger_of(result),
        wording.headline(result, full=True),
        facts.money_facts(result.project),
    )
    names = ("Price", "Life and discount rate", "Tax", "Debt", "Contract", "Export limit")
    more = ("Capture price", "Equity IRR", "Least DSCR")
    parts = [
        pairs(
            {name: assumed[name] for name in names if name in assumed}
            | {name: shown[name] for name in more if name in shown}
        ),
        figure(money.cash_flows(ledger), "Cash flows", 250),
        figure(money.capital_split(ledger), "Where the capital goes", 210),
        figure(money.tornado(ledger), "What moves the NPV", 250),
        figure(
            money.npv_distribution(risk.npv_cases(ledger), ledger.economics.currency),
            f"The chance of a loss is {shown['Chance of a loss']}",
            200,
        ),
    ]
    return section("The money", parts)


def _energy(result: Evaluation) -> str:
    parts = [
        figure(money.waterfall(result), "From gross to net energy", 290),
        _wind_maps(result.project),
        paragraph(
            f"In other models, the wake loss is from {wording.wake_range(result)}. "
            "P90 is the energy that is reached with 90 % probability."
        ),
        table(uncertainty.exceedance_rows(result)),
        bullets(uncertainty.remedies(result)),
    ]
    return section("The energy", parts)


def _wind_maps(project: Project) -> str:
    conditions = conditions_of(project)
    direction_deg, speed_ms = conditions.table.prevailing_deg, max(round(conditions.table.mean_speed_ms), 1)
    gains = None if conditions.local else heatmaps.one_more_map(project, 250)
    pictures = {
        f"Wakes in {speed_ms} m/s from {direction_deg:.0f}°": heatmaps.wake_map(
            project, direction_deg, speed_ms, 250
        ),
        "Net energy of one more turbine" if gains else "Mean wind at hub height": gains
        or heatmaps.mean_wind_map(project, 250),
    }
    return beside(
        *(figure(heatmaps.thumbnail(each), caption, width_px=HALF_PX) for caption, each in pictures.items())
    )


def _rules(result: Evaluation) -> str:
    serious = [note for note in result.warnings if note.is_serious]
    parts = [
        pairs({row["Check"]: f"{row['Result']}. {row['Why']}" for row in facts.check_rows(result)}),
        section(
            "Serious warnings",
            [
                bullets(serious[:_MOST_WARNINGS]),
                paragraph("The appendix has more." * (len(serious) > _MOST_WARNINGS)),
            ],
            3,
        ),
    ]
    if result.count and result.dwellings:
        parts.append(figure(noise_and_flicker.noise_map(result.project, 380), "Noise: a screening estimate"))
    return section("The rules", parts)
