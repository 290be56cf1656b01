"""How sure the energy and the money are, and what would make them surer."""

from typing import Any

import streamlit as st

from windfarm.core.errors import InputError
from windfarm.finance import risk
from windfarm.finance.economics import DEFAULT_UNCERTAINTIES, Share
from windfarm.plots import money
from windfarm.project.evaluation import ledger_of
from windfarm.project.project import Project
from windfarm.report import uncertainty, wording
from windfarm.ui import session, widgets
from windfarm.wind.source import SOURCE_KINDS
from windfarm.wind.uncertainty import source_kind


def render() -> None:
    result = session.result()
    if not result.count:
        return
    ledger = ledger_of(result)
    cases = risk.npv_cases(ledger)
    st.markdown(f"The chance that the NPV is negative is **{wording.percent(result.chance_of_loss, 0)}**.")
    widgets.table(uncertainty.exceedance_rows(result))
    st.caption(
        "P50 is the central estimate. P90 is reached with 90 % probability, and is what lenders size a "
        "loan on."
    )
    if remedies := uncertainty.remedies(result):
        st.markdown(f"**What would make it surer**\n{widgets.bullets(remedies)}")
    widgets.table(uncertainty.part_rows(result))
    with st.expander("Change the uncertainties"):
        _overrides()
    left, right = st.columns(2)
    with left:
        widgets.chart(
            money.npv_distribution(cases, ledger.economics.currency),
            "distribution",
            f"NPV in {len(cases):,} possible futures",
        )
        widgets.chart(money.break_even(ledger), "break-even", "NPV by price and capital cost")
    with right:
        widgets.chart(money.tornado(ledger), "tornado", "What moves the NPV")
        widgets.chart(money.waterfall(result), "waterfall", "From gross to net energy")
    st.caption(widgets.literal(f"In other models, the wake loss is from {wording.wake_range(result)}."))


def _overrides() -> None:
    result = session.result()
    left, right = st.columns([2, 1], gap="medium")
    with left:
        rows = [
            {
                "name": share.name,
                "used": 100 * part.deviation,
                "own": None if share in DEFAULT_UNCERTAINTIES else round(100 * share.fraction, 8),
            }
            for share, part in zip(result.project.economics.uncertainties, result.uncertainties, strict=True)
        ]
        shown = {
            "name": st.column_config.TextColumn("Uncertainty in energy"),
            "used": st.column_config.NumberColumn("In use (%)", disabled=True, format="%.1f"),
            "own": st.column_config.NumberColumn(
                "Your own (%)", help="Leave it empty to have it worked out."
            ),
        }
        widgets.table_form("uncertainties", rows, shown, _with_uncertainties)
        st.caption("Each is one standard deviation.")
    with right:
        widgets.bound(
            st.selectbox,
            "The wind data is from",
            "source kind",
            source_kind(result.project.wind),
            lambda project, kind: project.replace(wind=project.wind.replace(source_kind=kind)),
            options=list(SOURCE_KINDS),
            format_func=SOURCE_KINDS.get,
        )
        for label, name in (
            ("Energy from year to year", "yearly_variation"),
            ("Price", "price_uncertainty"),
            ("Capital cost", "capital_uncertainty"),
            ("Operating cost", "operating_uncertainty"),
        ):
            widgets.number(f"{label} (%)", f"economics.{name}", 0.5, scale=100)


def _with_uncertainties(project: Project, rows: list[dict[str, Any]]) -> Project:
    derived = {share.name: share for share in DEFAULT_UNCERTAINTIES}
    if blank := [row["name"] for row in rows if row["own"] is None and row["name"] not in derived]:
        raise InputError(f"'{blank[0] or 'Other'}' needs a percentage of your own.")
    shares = [
        derived[row["name"]] if row["own"] is None else Share(row["name"] or "Other", row["own"] / 100)
        for row in rows
    ]
    return project.replace(economics=project.economics.replace(uncertainties=shares))
