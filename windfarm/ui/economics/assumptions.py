"""The money assumptions: the main ones as sliders, and all the others."""

from functools import partial
from typing import Any

import streamlit as st

from windfarm.core.errors import InputError
from windfarm.exchange.imports import Imported
from windfarm.finance.economics import BY_MODEL, BY_THE_METRE, COST_PRESETS, ELECTRICAL, Share
from windfarm.project.losses import BLOCKAGE, has_cable_loss, kept_after
from windfarm.project.origins import COSTS, MAIN_COSTS
from windfarm.project.presets import with_preset
from windfarm.project.project import Project
from windfarm.project.suggestions import with_modelled_towers
from windfarm.ui import currency, session, widgets
from windfarm.ui.widgets import literal

_USUAL_COVER = 1.3
_PRESET_TITLES = {
    "onshore": "Onshore",
    "offshore": "Offshore, United States",
    "north-sea": "Offshore, North Sea",
    "small-wind": "Small wind",
    "attias": "Attias and Ladany",
}


def sliders() -> None:
    visitor = session.current()
    c = literal(visitor.project.economics.currency)
    with st.container(horizontal=True, gap="medium", key="sliders"):
        widgets.slider(f"Price of electricity ({c}/MWh)", "economics.price_per_mwh", 0, 200, 1.0)
        widgets.slider(f"Turbine cost ({c}/kW)", "economics.turbine_cost_per_kw", 0, 3000, 10.0)
        widgets.slider(
            "Discount rate (%)",
            "economics.discount_rate",
            0,
            20,
            0.1,
            scale=100,
            help=(
                "The yearly return that the money could earn elsewhere, in "
                f"{visitor.project.economics.basis}."
            ),
        )
    with st.expander("More"):
        widgets.slider(
            f"Installation cost ({c}/kW)",
            "economics.installation_cost_per_kw",
            0,
            1500,
            10.0,
            help="Foundations, transport and erection.",
        )
        widgets.slider(f"Operating cost ({c}/kW a year)", "economics.operating_cost_per_kw_year", 0, 150, 1.0)
        widgets.slider("Life (years)", "economics.life_years", 5, 40, 1)
        st.toggle("Type exact numbers", key="exact numbers", persist_state="session")


def _amount(label: str, name: str, step: float, help: str | None = None) -> None:
    widgets.number(
        label.replace("¤", literal(session.project().economics.currency)),
        f"economics.{name}",
        step,
        help=help,
    )


def _rate(label: str, name: str, help: str | None = None) -> None:
    widgets.number(label, f"economics.{name}", 0.5, scale=100, help=help)


def everything() -> None:
    economics = session.project().economics
    left, right = st.columns([2, 1])
    with left:
        costs = session.project().origin(COSTS)
        preset = costs.name if costs and set(MAIN_COSTS) <= set(costs.amounts) else None
        widgets.bound(
            st.selectbox,
            "Start from a preset",
            "preset",
            preset,
            lambda project, name: Imported(*with_preset(project, name)) if name else project,
            options=list(COST_PRESETS),
            format_func=_PRESET_TITLES.get,
            index=None,
            placeholder="Your own values",
        )
    with right, st.container(horizontal=True):
        currency.choose()
    currency.rate_caption()
    if preset:
        st.caption(literal(COST_PRESETS[preset][1]))
    building, running, financing = st.columns(3, gap="medium")
    with building:
        st.markdown("**Building**")
        _amount(
            "Fixed project cost (¤)",
            "fixed_cost",
            100_000.0,
            "Development, permits and management. A small farm pays a part of our figure, but all of yours.",
        )
        _amount(
            "Grid connection (¤)",
            "grid_cost",
            100_000.0,
            "A small farm pays a part of our figure, but all of yours.",
        )
        _amount("Grid connection (¤/kW)", "grid_cost_per_kw", 10.0)
        _amount(
            "Cables (¤/m)",
            "cable_cost_per_m",
            10.0,
            "For a cable of middling size. The Site page has the table of cables.",
        )
        _amount("Roads (¤/m)", "road_cost_per_m", 10.0)
        _amount(
            "Land (¤/m²)", "land_cost_per_m2", 0.1, "Bought once, for the area within the outermost turbines."
        )
        widgets.bound(
            partial(st.number_input, value=None),
            f"Taller tower ({literal(economics.currency)}/kW per m)",
            "tower rate",
            None if economics.tower_pricing == BY_MODEL else economics.tower_cost_per_kw_m,
            _with_tower_rate,
            step=0.5,
            format="%.10g",
            placeholder="by the cost model",
            help="For each metre above the tower that the turbine's price is for.",
        )
        _amount(
            "Construction (years)",
            "construction_years",
            1,
            "The capital is spent in equal parts, from year 0.",
        )
        _rate(
            "Investment credit (% of capital)",
            "investment_credit",
            "Paid in the first operating year. Half of it can no longer be depreciated.",
        )
    with running:
        st.markdown("**Running**")
        nominal = (
            "With any escalation the cash flows are nominal, so the discount rate should "
            "include inflation too."
        )
        _rate("Price escalation (% a year)", "price_escalation", nominal)
        _rate("Cost escalation (% a year)", "cost_escalation", nominal)
        _amount("Operating cost (¤/MWh)", "operating_cost_per_mwh", 1.0, "On top of the cost per kW.")
        _rate(
            "Degradation (% a year)",
            "degradation",
            "Ageing: each year yields this much less than the one before.",
        )
        _amount("Decommissioning (¤/kW)", "decommissioning_cost_per_kw", 10.0, "Paid in the last year.")
        widgets.toggle(
            "First year undiscounted",
            "economics.first_year_undiscounted",
            "As in Attias and Ladany. Lenders discount it.",
        )
        _amount("Production credit (¤/MWh)", "production_credit_per_mwh", 1.0, "Paid in cash, and not taxed.")
        if economics.production_credit_per_mwh:
            _amount("Its term (years)", "production_credit_years", 1)
            _rate("Its indexation (% a year)", "production_credit_escalation")
    with financing:
        st.markdown("**Tax and debt**")
        _rate("Tax rate (%)", "tax_rate")
        _amount("Depreciation (years)", "depreciation_years", 1, "Straight-line.")
        widgets.toggle(
            "Carry tax losses forward",
            "economics.carry_losses_forward",
            "Off, the owner sets them against other income at once.",
        )
        _rate(
            "Debt (% of capital)",
            "debt_share",
            "Debt changes the equity IRR under Cash flows, not the project's own NPV and IRR.",
        )
        _rate("Interest rate (%)", "debt_rate")
        _amount("Loan term (years)", "debt_years", 1)
        widgets.bound(
            st.toggle,
            "Size the debt by a cover ratio",
            "sized debt",
            bool(economics.debt_cover_ratio),
            lambda old, sized: session.with_field(old, "economics.debt_cover_ratio", _USUAL_COVER * sized),
            help=(
                "As lenders do: each year's payment is what P90 earns, over this ratio. "
                "The share above is then the most."
            ),
        )
        if economics.debt_cover_ratio:
            _amount("Cover ratio on P90", "debt_cover_ratio", 0.05)
    _losses()


def _with_tower_rate(project: Project, rate: float | None) -> Project:
    if rate is None:
        return with_modelled_towers(project)
    return project.replace(
        economics=project.economics.replace(tower_cost_per_kw_m=rate, tower_pricing=BY_THE_METRE)
    )


def _losses() -> None:
    project = session.project()
    st.markdown("**Losses besides wakes**")
    left, right = st.columns([2, 1], gap="medium")
    with left:
        rows = [
            {"name": each.name, "percent": round(100 * each.fraction, 8), "downtime": each.is_downtime}
            for each in project.economics.losses
        ]
        shown = {"name": st.column_config.TextColumn("Loss"), "percent": st.column_config.NumberColumn("%")}
        if project.market.export_limit_mw:
            shown["downtime"] = st.column_config.CheckboxColumn(
                "Downtime", help="It takes hours away, and leaves the peak that the export limit cuts."
            )
        widgets.table_form("losses", rows, shown, _with_losses)
    with right:
        usual = project.wake.replace(blockage=None).blockage_on(project.site.roughness_m)
        widgets.number(
            f"{BLOCKAGE} (%)",
            "wake.blockage",
            0.5,
            scale=100,
            blank=f"{100 * usual:g}, by default",
            help=(
                "A large farm slows the wind before it arrives. At Horns Rev and Lillgrund, our default wake "
                "model gives 2 to 4 points less loss than has been reported, so at sea we allow 3 %."
            ),
        )
        st.caption(
            f"Together {100 * (1 - kept_after(session.result().losses)):.1f} %. Wakes come from the layout."
        )
    if has_cable_loss(project):
        own = next(loss for loss in session.result().losses if loss.name == ELECTRICAL.name)
        st.caption(
            f"The cables give an electrical loss of {100 * own.fraction:.2f} %, "
            "which counts until you type another."
        )
    st.caption("The uncertainties are under Risk.")


def _with_losses(project: Project, rows: list[dict[str, Any]]) -> Project:
    if any(row["percent"] is None for row in rows):
        raise InputError("Every row needs a percentage.")
    marked = {loss.name: loss for loss in project.economics.losses}
    typed = []
    for row in rows:
        share = Share(row["name"] or "Other", row["percent"] / 100)
        before = marked.get(share.name, share)
        is_ticked = row.get("downtime") if project.market.export_limit_mw else None
        typed.append(
            share.replace(downtime=before.downtime if is_ticked in (None, before.is_downtime) else is_ticked)
        )
    derived = {share.replace(derived=False): share for share in project.economics.losses if share.derived}
    shares = tuple(derived.get(share, share) for share in typed)
    return project.replace(economics=project.economics.replace(losses=shares))
