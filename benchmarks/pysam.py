"""A 60 MW farm with escalation, degradation, tax and debt, against the Single Owner model of NREL's PySAM."""

import numpy as np

import windfarm
from benchmarks.common import header, row
from windfarm.finance.assets import Assets
from windfarm.finance.ledger import Ledger

ASSETS = Assets(
    count=20, capacity_kw=60_000, priced_kw=60_000, tower_kw_m=0, cable_m=0, land_m2=0, waked_mwh=200_000
)
ECONOMICS = windfarm.Economics(
    price_per_mwh=65,
    price_escalation=0.02,
    cost_escalation=0.025,
    operating_cost_per_mwh=2,
    degradation=0.005,
    discount_rate=0.07,
    decommissioning_cost_per_kw=0,
    tax_rate=0.25,
    depreciation_years=15,
    carry_losses_forward=False,
    debt_rate=0.05,
    debt_years=15,
    losses=(),
)


def sam(economics: windfarm.Economics, capital_cost: float) -> dict:
    from PySAM import Singleowner

    model, e = Singleowner.default("WindPowerSingleOwner"), economics
    for group in (model.TaxCreditIncentives, model.Depreciation):
        zeroed = {
            name: value for name, value in group.export().items() if "amount" in name or "percent" in name
        }
        group.assign({name: [0] if isinstance(value, tuple) else 0 for name, value in zeroed.items()})
    settings = {
        "gen": [ASSETS.waked_mwh * 1000 / 8760] * 8760,
        "system_pre_curtailment_kwac": [ASSETS.waked_mwh * 1000 / 8760] * 8760,
        "system_capacity": ASSETS.capacity_kw,
        "total_installed_cost": capital_cost,
        "degradation": [100 * e.degradation],
        "system_use_lifetime_output": 0,
        "analysis_period": e.life_years,
        "ppa_soln_mode": 1,
        "ppa_price_input": [e.price_per_mwh / 1000],
        "ppa_escalation": 100 * e.price_escalation,
        "inflation_rate": 100 * e.cost_escalation,
        "real_discount_rate": 100 * ((1 + e.discount_rate) / (1 + e.cost_escalation) - 1),
        "om_capacity": [e.operating_cost_per_kw_year],
        "om_production": [e.operating_cost_per_mwh],
        "federal_tax_rate": [100 * e.tax_rate],
        "state_tax_rate": [0],
        "depr_alloc_custom_percent": 100,
        "depr_custom_schedule": [100 / e.depreciation_years] * e.depreciation_years,
        "debt_option": 0,
        "debt_percent": 100 * e.debt_share,
        "term_int_rate": 100 * e.debt_rate,
        "term_tenor": e.debt_years,
    }
    absent = (
        "insurance_rate property_tax_rate construction_financing_cost cost_debt_closing cost_debt_fee "
        "salvage_percentage"
    )
    absent += (
        " months_working_reserve months_receivables_reserve dscr_reserve_months reserves_interest "
        "equip1_reserve_cost"
    )
    for name, value in (settings | dict.fromkeys(absent.split(), 0)).items():
        model.value(name, value)
    model.execute()
    return model.Outputs.export()


def run() -> None:
    header("Figure", "PySAM", "windfarm")
    plain, geared, untaxed = (
        Ledger(ECONOMICS.replace(**change), ASSETS)
        for change in ({}, {"debt_share": 0.6}, {"debt_share": 0.6, "tax_rate": 0})
    )
    theirs, with_debt, before_tax = (
        sam(each.economics, each.capital_cost) for each in (plain, geared, untaxed)
    )
    free_of_debt = sam(ECONOMICS.replace(tax_rate=0), plain.capital_cost)
    row("NPV after tax, USD", f"{theirs['project_return_aftertax_npv']:,.2f}", f"{plain.npv:,.2f}")
    row("IRR after tax, %", f"{theirs['project_return_aftertax_irr']:.5f}", f"{100 * plain.irr:.5f}")
    row(
        "Equity IRR with 60 % debt, %",
        f"{with_debt['project_return_aftertax_irr']:.5f}",
        f"{100 * geared.equity_irr:.5f}",
    )
    row("Least DSCR, with no tax", f"{before_tax['min_dscr']:.5f}", f"{untaxed.least_dscr:.5f}")
    row("LCOE with no tax, USD/MWh", f"{10 * free_of_debt['lcoe_nom']:.5f}", f"{plain.lcoe:.5f}")
    worst = max(
        np.abs(np.array(a["cf_project_return_aftertax"]) - b).max()
        for a, b in ((theirs, plain.cash_flows), (with_debt, geared.equity))
    )
    print(f"\nThe largest difference in any year's cash flow is {worst:.1e} USD.")
