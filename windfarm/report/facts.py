"""A project's assumptions and results as rows, the same on the pages, in the report and in the workbook."""

from typing import Any

from windfarm.core.notes import Note
from windfarm.core.words import counted, money
from windfarm.exchange.inspection import crs_words
from windfarm.finance.economics import BY_MODEL, MOST_DEBT, Economics
from windfarm.project.cables_and_roads import cables_and_roads_of, largest_rating_kw
from windfarm.project.checklist import LABELS, checklist
from windfarm.project.evaluation import Evaluation, evaluate_cached, ledger_of
from windfarm.project.losses import kept_after
from windfarm.project.project import Project, conditions_of, has_mast
from windfarm.report import wording
from windfarm.report.wording import percent
from windfarm.site.land import KINDS, NOISE_METHODS

_LIMITS = (
    "Wakes come from steady engineering models, without atmospheric stability. "
    "Blockage is only an allowance.",
    "Cables and roads heed only the barriers and slopes that the project knows of, "
    "and no electrical study is made.",
    "The checks of class, noise and shadow flicker are a screening, and no certificate.",
    "Costs and losses are generic until you enter your own.",
    "This is no substitute for a bankable energy assessment.",
)


def notes_of(result: Evaluation) -> list[Note]:
    """Serious ones come first."""
    return sorted(result.warnings, key=lambda note: not note.is_serious)


def checklist_facts(project: Project) -> dict[str, str]:
    return {item.part.capitalize(): f"{LABELS[item.whose]}: {item.words}" for item in checklist(project)}


def limits_of(project: Project) -> list[str]:
    site, ground = project.site, "The ground is taken as flat, with one wind climate over the whole site."
    if site.resource:
        ground = "The wind at each place is only as good as the resource map. Wakes follow the ground."
    elif site.has_local_wind:
        lacking = "the hills, " * (not site.terrain) + "forests, changes of roughness, " * (
            not site.land_cover
        )
        ground = (
            f"The flow is by linear theory in neutral air. It leaves out {lacking}"
            "separation behind steep slopes, and the turning of the wind. Wakes follow the ground."
        )
    return [ground, *_LIMITS]


def reference_words(project: Project) -> str:
    """Where the wind table holds, on a site whose wind differs from place to place."""
    site = project.site
    if not site.has_local_wind:
        return ""
    if project.wind.is_modelled and not site.resource:
        return " over flat, even ground"
    return " at the mast" if site.mast_m else " on average over the site"


def ground_facts(project: Project) -> dict[str, str]:
    site, found = project.site, {}
    if terrain := site.terrain:
        heights_m = terrain.heights_m[terrain.grid.window(site.boundary.geometry.bounds)[1]]
        found["Ground heights"] = (
            f"{terrain.name}: {heights_m.min():,.0f} to {heights_m.max():,.0f} m round the site"
        )
    if resource := site.resource:
        use = "is the wind" if project.wind.from_map else "carries the wind from the mast"
        found["Resource map"] = f"{resource.name}, at {resource.height_m:g} m; it {use}"
    if site.land_cover:
        found["Land cover"] = (
            f"{site.land_cover.name}: a roughness of about {site.roughness_m:.2g} m round the site"
        )
    if has_mast(project):
        found["Mast"] = "not given: the wind is taken as the site's average"
        if site.mast_m:
            found["Mast"] = f"{site.mast_m[0]:,.0f} m east, {site.mast_m[1]:,.0f} m north"
    if terrain and site.max_slope_deg:
        found["Steepest ground built on"] = f"{site.max_slope_deg:g}°"
    return found


def site_facts(project: Project) -> dict[str, str]:
    site, conditions = project.site, conditions_of(project)
    climate, wakes, turbine = conditions.climate, conditions.wakes, project.machines[0]
    return {
        "Usable area": (
            f"{site.area_km2:,.2f} km², after {len(site.exclusions)} exclusions and a "
            f"{site.setback_m:g} m setback"
        ),
        "Coordinates": crs_words(site.crs),
        **ground_facts(project),
        "Least spacing": f"{site.spacing_diameters:g} rotor diameters"
        + (
            f", and {site.downwind_spacing_diameters:g} along the wind"
            if site.downwind_spacing_diameters
            else ""
        ),
        **({"Limit on tip height": f"{site.max_tip_height_m:g} m"} if site.max_tip_height_m else {}),
        "Clearance": "the tip height" if site.clearance_m is None else f"{site.clearance_m:g} m",
        **{f"Distance from {KINDS[rule.kind].lower()}": rule.words for rule in site.keep_away},
        **(
            {"Parcels left out": ", ".join(off)}
            if (off := [p.name for p in site.parcels if not p.is_used])
            else {}
        ),
        **({"Noise method": NOISE_METHODS[site.noise_method]} if site.dwellings else {}),
        "Turbine": f"{turbine.name}: {turbine.diameter_m:g} m rotor on a {turbine.hub_height_m:g} m hub"
        + f", and {counted(len(project.machines) - 1, 'other kind')}" * (len(project.machines) > 1),
        "Its class": (turbine.iec_class or "not known")
        + ", assumed" * turbine.class_is_assumed
        + "; searches keep its turbulence limit" * site.keep_turbulence_limit,
        "Its price": f"quoted at {turbine.quote_per_kw:,g} per kW on a {turbine.quoted_hub_height_m:g} m hub"
        if turbine.quote_per_kw is not None
        else f"{100 * turbine.price_factor:.1f} % of the project's price per kW",
        "Its curves": turbine.source or "not stated",
        "Wind": project.wind.name,
        "Mean wind at the hub": f"{conditions.table.mean_speed_ms:.2f} m/s{reference_words(project)}",
        "Shear": climate.shear[1],
        "Air density": f"{climate.air.density_kg_m3:.3f} kg/m³, {climate.air.source}",
        "Wake model": (
            f"{wakes.preset.title}, growth {wakes.free_growth:.4g}, turbulence {percent(wakes.turbulence)}"
            f"{', measured by speed' * bool(wakes.turbulence_by_speed)}"
        ),
        "Allowance for blockage": percent(project.wake.blockage_on(site.roughness_m)),
        "Network": _network_words(project),
        "Neighbouring turbines": str(len(project.neighbours)),
    }


def _network_words(project: Project) -> str:
    network, rated_kw = project.network, largest_rating_kw(project)
    substations = counted(1 + len(project.site.more_substations_m), "substation")
    if not network.routed:
        return f"the shortest tree to {substations}"
    cables = ", ".join(f"{cable.name} ({cable.capacity_mw:g} MW)" for cable in network.cables_for(rated_kw))
    return f"{substations}; {network.voltage_for_kv(rated_kw):g} kV; cables: {cables}"


def check_rows(result: Evaluation) -> list[dict[str, str]]:
    results = {True: "✓ Passes", False: "✗ Fails", None: "Not checked"}
    return [
        {"Check": check.title, "Result": results[check.passed], "Why": check.text} for check in result.checks
    ]


def cable_rows(result: Evaluation) -> list[dict[str, str]]:
    """What is laid of each kind of cable."""
    cabling, economics, rows = cables_and_roads_of(result.project).cabling, result.project.economics, []
    for kind in sorted(set(cabling.kinds), key=lambda cable: cable.capacity_mw):
        runs = [run for run, own in zip(cabling.runs, cabling.kinds, strict=True) if own == kind]
        length_m = sum(run.length_m for run in runs)
        rows.append(
            {
                "Cable": kind.name,
                "Most turbines": str(max(run.turbines_carried for run in runs)),
                "Length": f"{length_m / 1000:,.2f} km",
                "Cost": money(length_m * kind.priced(economics.cable_cost_per_m), economics.currency),
            }
        )
    return rows


def dwelling_rows(result: Evaluation) -> list[dict[str, str]]:
    return [
        {"Dwelling": found.name, "Noise (dB(A))": f"{found.noise_dba:.1f} of {own.limit_dba:g}"}
        | (
            {}
            if found.flicker_hours is None
            else {
                "Flicker (hours a year)": f"{found.flicker_hours:.1f}",
                "Worst day (minutes)": str(found.flicker_max_minutes),
            }
        )
        for own, found in zip(result.project.site.dwellings, result.dwellings, strict=True)
    ]


def _debt_words(e: Economics) -> str:
    terms = f"at {percent(e.debt_rate, 2)} over {min(e.debt_years, e.life_years)} years"
    if e.debt_cover_ratio:
        return (
            f"what P90 covers {e.debt_cover_ratio:g} times, "
            f"up to {percent(e.debt_share or MOST_DEBT, 0)}, {terms}"
        )
    return f"{percent(e.debt_share, 0)} {terms}" if e.debt_share else "none"


def _market_facts(project: Project) -> dict[str, str]:
    e, market, per_mwh = project.economics, project.market, f"{project.economics.currency}/MWh"
    found = {
        "Prices over time": market.prices
        and market.prices.name + ", with stops below zero" * market.stop_at_negative_prices,
        "Price path": ", ".join(f"{factor:.3g}" for factor in e.price_path),
        "Contract": e.contract_share
        and (
            f"{percent(e.contract_share, 0)} at {e.contract_price_per_mwh:,g} {per_mwh} for "
            f"{e.contract_years} years, rising {percent(e.contract_escalation)} a year"
        ),
        "Production credit": e.production_credit_per_mwh
        and (
            f"{e.production_credit_per_mwh:,g} {per_mwh} for {e.production_credit_years} years, "
            f"rising {percent(e.production_credit_escalation)} a year"
        ),
        "Investment credit": e.investment_credit and percent(e.investment_credit),
        "Export limit": market.export_limit_mw and f"{market.export_limit_mw:,g} MW",
    }
    return {name: str(words) for name, words in found.items() if words}


def money_facts(project: Project) -> dict[str, str]:
    e = project.economics
    c, timing = e.currency, "start" if e.first_year_undiscounted else "end"
    towers = (
        "by the cost model" if e.tower_pricing == BY_MODEL else f"{e.tower_cost_per_kw_m:g} more per metre"
    )
    spent = "at year 0" if e.construction_years == 1 else f"evenly at years 0 to {e.construction_years - 1}"
    return {
        "Basis": (f"{e.basis}; capital {spent}, and each year's flow at its {timing}"),
        "Price": f"{e.price_per_mwh:,g} {c}/MWh, rising {percent(e.price_escalation)} a year",
        "Turbines and installation": (
            f"{e.turbine_cost_per_kw:,g} and {e.installation_cost_per_kw:,g} {c}/kW; a taller tower {towers}"
        ),
        "Fixed and grid costs": (
            f"{money(e.fixed_cost, c)} and {money(e.grid_cost, c)}, plus {e.grid_cost_per_kw:,g} {c}/kW"
            + f"; less below {(full_kw := max(e.fixed_cost_full_kw, e.grid_cost_full_kw)) / 1000:g} MW"
            * bool(full_kw)
        ),
        "Cables, roads and land": (
            f"{e.cable_cost_per_m:,g} and {e.road_cost_per_m:,g} {c}/m; {e.land_cost_per_m2:,g} {c}/m²"
        ),
        "Operating cost": (
            f"{e.operating_cost_per_kw_year:,g} {c}/kW a year and {e.operating_cost_per_mwh:,g} {c}/MWh, "
            f"rising {percent(e.cost_escalation)} a year"
        ),
        "Decommissioning": f"{e.decommissioning_cost_per_kw:,g} {c}/kW",
        "Life and discount rate": f"{e.life_years} years at {percent(e.discount_rate, 2)}",
        "Losses besides wakes": (
            f"{percent(1 - kept_after(evaluate_cached(project).losses))}, "
            f"and {percent(e.degradation, 2)} degradation a year"
        ),
        "Tax": (
            f"{percent(e.tax_rate)}, with depreciation over {min(e.depreciation_years, e.life_years)} years"
        )
        if e.tax_rate
        else "none",
        "Debt": _debt_words(e),
        **_market_facts(project),
        "Hurdle rate": percent(e.hurdle_rate, 2),
        "Other uncertainties": (
            f"year to year {percent(e.yearly_variation)}, price {percent(e.price_uncertainty)}, capital "
            f"{percent(e.capital_uncertainty)}, operating cost {percent(e.operating_uncertainty)}"
        ),
    }


def cash_columns(result: Evaluation, energy_size: float = 1.0, energy_unit: str = "MWh") -> dict[str, Any]:
    """The accounts by year, under headings for people."""
    accounts = ledger_of(result).accounts
    first = {
        "Year": accounts.pop("year"),
        f"Energy ({energy_unit})": accounts.pop("energy_mwh") / energy_size,
    }
    return first | {name.replace("_", " ").capitalize(): column for name, column in accounts.items()}


def difference_rows(first: Evaluation, second: Evaluation) -> list[dict[str, str]]:
    """Headline figures of two farms, and the second less the first."""
    currency, same_money = (
        second.project.economics.currency,
        first.project.economics.currency == second.project.economics.currency,
    )

    def points(name: str) -> str:
        a, b = getattr(first, name), getattr(second, name)
        return "" if a is None or b is None else f"{100 * (b - a):+.2f} points"

    changes = {
        "Turbines": f"{second.count - first.count:+d}",
        "Net energy": f"{wording.energy(second.net_mwh - first.net_mwh, second.project, signed=True)}/yr",
        "Wake loss": points("wake_loss"),
        "NPV": money(second.npv - first.npv, currency, signed=True) if same_money else "",
        "IRR": points("irr"),
        "LCOE": f"{second.lcoe - first.lcoe:+,.2f} {currency}/MWh"
        if same_money and first.lcoe and second.lcoe
        else "",
        "Capacity factor": points("capacity_factor"),
        "Capital cost": money(second.capital_cost - first.capital_cost, currency, signed=True)
        if same_money
        else "",
    }
    a, b = wording.main_figures(first, full=True), wording.main_figures(second, full=True)
    return [
        {"Figure": label, "First": a[label], "Second": b[label], "Difference": change}
        for label, change in changes.items()
    ]
