"""The report's appendix: the inputs, the quality of the data, the long tables and the methods."""

from windfarm.core.words import energy_unit
from windfarm.energy.records import hub_records
from windfarm.exchange.inspection import summarise_wind
from windfarm.plots import money, noise_and_flicker, production, style, wind
from windfarm.project.evaluation import Evaluation, layout_rows, ledger_of, production_of
from windfarm.project.project import Project, conditions_of
from windfarm.report import facts, uncertainty, wording
from windfarm.report.markup import bullets, figure, pairs, paragraph, section, table

_METHODS = (
    "Energy is summed over every wind direction and speed, "
    "with each turbine in its own wind and in the wakes of "
    "the others. The listed losses then come off.",
    "P90 follows from the uncertainties above, taken as independent and normal.",
    "The NPV discounts each year's cash flow after tax, before any loan. "
    "The IRR is the rate that makes it zero.",
    "The chance of a loss is the share of 5,000 draws of the energy, "
    "the price and the costs in which the NPV is negative.",
    "The verdict is Build only if no check fails, the NPV is above zero, the IRR reaches the hurdle rate, "
    "the chance of a loss is at most 25 %, and no serious warning stands.",
)


def appendix(result: Evaluation, scenarios_html: str) -> str:
    project = result.project
    parts = [
        section("Whose inputs these are", [pairs(facts.checklist_facts(project))]),
        section("Notes and warnings", [bullets(facts.notes_of(result))]),
        section(
            "Assumptions",
            [pairs(facts.site_facts(project)), section("Money", [pairs(facts.money_facts(project))], 3)],
        ),
        section("More on the scenarios", [scenarios_html]),
        _wind(project),
    ]
    if result.count:
        parts += [
            _production(result),
            _accounts(result),
            _network(result),
            _neighbours(result),
            _positions(result),
        ]
    parts += [
        section("Methods", [bullets(_METHODS)]),
        section("The limits of these models", [bullets(facts.limits_of(project))]),
    ]
    return f"<section id='appendix'><h1>Appendix</h1>{''.join(parts)}</section>"


def _wind(project: Project) -> str:
    conditions = conditions_of(project)
    climate, parts = (
        conditions.climate,
        [pairs(summarise_wind(project.wind, project.machines[0].hub_height_m).lines)],
    )
    if measured := climate.measured:
        parts += [
            figure(wind.record(measured), "The record", 260),
            figure(wind.flagged_periods(measured), "What screening flags"),
            figure(wind.coverage(measured), "Coverage by month"),
        ]
        parts += (
            [figure(wind.long_term_fit(measured.long_term), "The long-term fit")]
            if measured.long_term
            else []
        )
    parts += [
        figure(wind.rose(conditions.table), "Where the wind comes from"),
        figure(wind.histogram(climate, conditions.table), "How hard it blows", 260),
    ]
    return section("Wind and data quality", parts)


def _production(result: Evaluation) -> str:
    parts = [
        table(uncertainty.part_rows(result), "worded"),
        figure(wind.energy_rose(result), "Yearly energy by wind direction"),
    ]
    if hub_records(conditions_of(result.project)):
        found = production_of(result)
        parts += [
            figure(production.power_by_month_and_hour(found), "Net power by month and hour", 290),
            figure(
                production.duration_curve(found, result.project.market.export_limit_mw),
                "How often each power is reached",
                260,
            ),
        ]
    return section("More on the energy", parts)


def _network(result: Evaluation) -> str:
    cables = table(facts.cable_rows(result)) if result.project.network.routed else ""
    return section("Cables and roads", [paragraph(f"{wording.network_words(result)}."), cables])


def _neighbours(result: Evaluation) -> str:
    if not result.dwellings:
        return ""
    project, hours = result.project, [dwelling.flicker_hours or 0.0 for dwelling in result.dwellings]
    parts = [
        table(facts.dwelling_rows(result)),
    ]
    if project.site.crs:
        worst = hours.index(max(hours))
        parts += [
            figure(
                noise_and_flicker.flicker_map(project, 400),
                "Shadow flicker in the worst case, before any turbine is stopped",
            ),
            figure(
                noise_and_flicker.flicker_calendar(project, worst),
                f"When shadows can fall on {result.dwellings[worst].name}",
            ),
        ]
    return section("Dwellings", parts)


def _accounts(result: Evaluation) -> str:
    ledger, columns = (
        ledger_of(result),
        facts.cash_columns(result, *energy_unit(result.project.machines[0].rated_kw)),
    )
    size, unit = (1000, "thousand ") if ledger.capital_cost > 1e6 else (1, "")
    size, unit = (10**6, "million ") if ledger.capital_cost > 5e9 else (size, unit)
    years, energies, *amounts = columns
    rows = [
        {years: str(year), energies: f"{columns[energies][year]:,.1f}"}
        | {name: f"{round(columns[name][year] / size):,}" for name in amounts}
        for year in range(len(ledger.years))
    ]
    chart = figure(money.break_even(ledger), "NPV by price and capital cost", 300)
    return section(f"Accounts by year, in {unit}{ledger.economics.currency}", [table(rows), chart])


def _positions(result: Evaluation) -> str:
    size, unit = style.energy_axis(result.project)
    columns = {
        "turbine": ("Turbine", "d"),
        "x_m": ("East (m)", ",.1f"),
        "y_m": ("North (m)", ",.1f"),
        "latitude": ("Latitude (°)", ".6f"),
        "longitude": ("Longitude (°)", ".6f"),
        "type": ("Type", ""),
        "hub_height_m": ("Hub (m)", "g"),
        "ground_m": ("Ground (m)", ",.0f"),
        "mean_speed_ms": ("Wind (m/s)", ".2f"),
        "net_mwh": (f"Net ({unit})", ",.2f"),
    }
    if len({each.name for each in result.project.machines}) == 1:
        del columns["type"]
    rows = [
        {label: format(row[key], spec) for key, (label, spec) in columns.items() if key in row}
        for row in (each | {"net_mwh": each["net_mwh"] / size} for each in layout_rows(result))
    ]
    return section("Turbine positions", [table(rows)])
