"""The cables, the roads and the substations."""

from typing import Any

import streamlit as st

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind
from windfarm.core.words import money
from windfarm.decisions.substations import with_best_substations
from windfarm.exchange import exports
from windfarm.exchange.imports import Imported
from windfarm.finance.economics import ELECTRICAL
from windfarm.network.specification import Cable
from windfarm.project.cables_and_roads import largest_rating_kw
from windfarm.project.evaluation import evaluate_cached
from windfarm.project.project import Project, substations_of
from windfarm.project.suggestions import with_routed_network
from windfarm.report import facts, wording
from windfarm.ui import session, widgets

_config = st.column_config


def render() -> None:
    result = session.result()
    with st.container(key="stack network"):
        left, right = st.columns([1, 1.4], gap="medium")
        with left:
            st.markdown(f"**{wording.network_words(result)}.**")
            if result.project.network.routed:
                widgets.table(facts.cable_rows(result))
            for loss in (loss for loss in result.losses if loss.name == ELECTRICAL.name):
                st.caption(
                    f"The electrical loss is {100 * loss.fraction:.2f} %. Mark barriers under Exclusions."
                )
            widgets.button(
                "Find the best place for the substation",
                "best substation",
                _with_best_place,
                disabled=not result.count,
                help="For this layout. The line from the substation to the grid is not priced by its length.",
            )
            widgets.download(
                "Download cables and roads",
                lambda: exports.network_csv(result),
                "-network.csv",
                "text/csv",
                disabled=not result.count,
            )
        with right:
            if result.project.network.routed:
                _cables(result.project)
            with st.expander("Expert settings"):
                _expert(result.project)


def _with_best_place(project: Project) -> Imported:
    moved = with_best_substations(project)
    gain = money(evaluate_cached(moved).npv - evaluate_cached(project).npv, project.economics.currency)
    text = "No better place was found." if moved == project else f"The move adds {gain} to the NPV."
    return Imported(moved, [Kind.NETWORK.minor(text)])


def _cables(project: Project) -> None:
    usual_per_m = project.economics.cable_cost_per_m
    listed = project.network.cables_for(largest_rating_kw(project))
    rows = [
        {
            "name": each.name,
            "mw": each.capacity_mw,
            "price": each.priced(usual_per_m),
            "ohms": each.resistance_ohm_km,
        }
        for each in listed
    ]
    shown = {
        "name": _config.TextColumn("Cable"),
        "mw": _config.NumberColumn("Capacity (MW)"),
        "price": _config.NumberColumn(f"Price laid ({project.economics.currency}/m)"),
        "ohms": _config.NumberColumn("Resistance (Ω/km)"),
    }

    def apply(old: Project, edited: list[dict[str, Any]]) -> Project:
        if any(row[key] is None for row in edited for key in ("mw", "price", "ohms")):
            raise InputError("Every cable needs a capacity, a price and a resistance.")
        # A price that was left alone goes on following the project's price for cables.
        following = {
            each.priced(usual_per_m): each.price_factor for each in listed if each.cost_per_m is None
        }
        cables = [
            Cable(
                row["name"] or f"Cable {number}",
                row["mw"],
                row["ohms"],
                None if row["price"] in following else row["price"],
                following.get(row["price"], 1.0),
            )
            for number, row in enumerate(edited, 1)
        ]
        return old.replace(network=old.network.replace(cables=cables, turbines_per_cable=None))

    widgets.table_form("cables", rows, shown, apply)
    if not project.network.cables:
        st.caption("These are typical sizes, and our assumption. Enter your supplier's.")


def _expert(project: Project) -> None:
    widgets.bound(
        st.toggle,
        "Route a real network",
        "routed",
        project.network.routed,
        lambda old, routed: (
            with_routed_network(old) if routed else old.replace(network=old.network.replace(routed=False))
        ),
        help="Off, cables and roads are the shortest tree, whatever it carries or crosses.",
    )
    with st.container(horizontal=True):
        widgets.number(
            "Voltage (kV)",
            "network.voltage_kv",
            1.0,
            blank=f"{project.network.voltage_for_kv(largest_rating_kw(project)):g}, by default",
        )
        widgets.number("Transformers' loss (%)", "network.transformer_loss", 0.1, scale=100)
        widgets.number("Turbines on a cable", "network.turbines_per_cable", 1, blank="by the table")
    shown = {"x": _config.NumberColumn("Substation east (m)"), "y": _config.NumberColumn("North (m)")}
    widgets.table_form(
        "substations",
        [{"x": x_m, "y": y_m} for x_m, y_m in substations_of(project)],
        shown,
        _with_substations,
    )
    if project.site.is_substation_placed:
        widgets.button(
            "Put one substation in the middle", "centre substation", lambda old: _with_substations(old, [])
        )


def _with_substations(project: Project, rows: list[dict[str, Any]]) -> Project:
    if any(None in row.values() for row in rows):
        raise InputError("Every substation needs both coordinates.")
    return project.replace(site=project.site.with_substations([(row["x"], row["y"]) for row in rows]))
