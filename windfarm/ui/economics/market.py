"""Where the energy is sold: prices over time, a contract, and the grid's limit."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from windfarm.core.errors import InputError
from windfarm.energy.records import hub_records
from windfarm.exchange import exports
from windfarm.exchange.inspection import summarise_prices
from windfarm.exchange.prices import with_prices, with_typed_prices
from windfarm.finance.market import HOURS, MONTHS, Prices
from windfarm.formats.prices.reader import parse_prices
from windfarm.formats.tables.sheet import Sheet
from windfarm.plots import production as plots
from windfarm.project.evaluation import production_of
from windfarm.project.losses import EXPORT_LIMIT, PRICE_STOPS
from windfarm.project.price_clock import clock_match
from windfarm.project.production import NEEDS_RECORDS
from windfarm.project.project import Project, conditions_of
from windfarm.project.record_prices import usual_prices
from windfarm.project.sales import market_notes
from windfarm.report import wording
from windfarm.ui import columns, session, widgets
from windfarm.ui.columns import Upload
from windfarm.ui.widgets import literal
from windfarm.wind.seasons import MONTH_NAMES

_config, _UPLOAD = st.column_config, "prices file"


def render() -> None:
    project = session.project()
    prices, contract, grid = st.columns([1.5, 1, 1], gap="medium")
    with prices:
        _prices(project)
    with contract:
        st.markdown("**Contract**")
        widgets.number(
            "Share of the energy (%)",
            "economics.contract_share",
            5.0,
            scale=100,
            help="The rest, and everything after the contract, is sold on the market.",
        )
        if project.economics.contract_share:
            widgets.number(
                f"Contract price ({literal(project.economics.currency)}/MWh)",
                "economics.contract_price_per_mwh",
                1.0,
            )
            widgets.number("Contract term (years)", "economics.contract_years", 1)
            widgets.number("Indexation (% a year)", "economics.contract_escalation", 0.5, scale=100)
    with grid:
        st.markdown("**Grid**")
        widgets.number(
            "Export limit (MW)",
            "market.export_limit_mw",
            5.0,
            blank="none",
            help="The most that the grid takes. How many turbines shows how far it pays to build past it.",
        )
        _lost(EXPORT_LIMIT, "It takes")
    if project.market.prices:
        _in_use(project, project.market.prices)
    if upload := columns.current(_UPLOAD):
        if upload.sheet.areas:
            chosen, choose = upload.said.settings.get("area"), partial(upload.with_setting, "area")
            columns.control(
                upload,
                st.selectbox,
                "Price area",
                "area",
                chosen,
                choose,
                options=upload.sheet.areas,
                index=None,
                placeholder="the first",
                width=400,
            )
        columns.view(upload)
    with st.expander("A price for each year"):
        _path(project)
    with st.expander("Type prices by month and hour"):
        _typed(project)


def _lost(name: str, verb: str) -> None:
    for loss in (loss for loss in session.result().losses if loss.name == name):
        st.caption(f"{verb} {wording.percent(loss.fraction)} of the energy.")


def _read(project: Project, upload: Upload, sheet: Sheet) -> Project:
    area = upload.said.settings.get("area")
    return with_prices(
        project,
        parse_prices(upload.files, project.economics.currency, sheet, None, str(area) if area else None),
    )


def _prices(project: Project) -> None:
    st.markdown("**Prices over time**")
    widgets.upload(
        "Upload market prices",
        _UPLOAD,
        lambda files: columns.receive(Upload(_UPLOAD, files, _read, lambda each: each.market.prices)),
        several=True,
        help="Hourly or finer, as a market's site exports them, and best for the same period as the wind.",
        kinds=("prices",),
    )
    if not project.market.prices:
        st.caption("Without them, every MWh earns the same. Real farms earn less when it is windy.")
        return
    widgets.toggle(
        "Stop at negative prices",
        "market.stop_at_negative_prices",
        "Only where a MWh would lose money, after what a contract or a credit pays for it.",
    )
    _lost(PRICE_STOPS, "The stops take")
    hours = clock_match(project.replace(market=project.market.replace(clock_offset_hours=None))).hours
    widgets.number(
        "Hours that the prices' clock is ahead of the wind's",
        "market.clock_offset_hours",
        1.0,
        blank=f"{hours:g}, by default",
    )
    widgets.button(
        "Go back to one flat price", "flat price", lambda old: session.with_field(old, "market.prices", None)
    )


def _in_use(project: Project, prices: Prices) -> None:
    result, economics = session.result(), project.economics
    left, right = st.columns([1, 1.4], gap="medium")
    with left:
        with st.container(horizontal=True):
            for label, text in (
                ("Capture price", wording.per_mwh(result.capture_price_per_mwh, economics.currency)),
                ("Capture rate", wording.percent(result.capture_rate)),
            ):
                st.metric(label, literal(text), help=wording.GLOSSARY[label], width="content")
        widgets.pairs({"In use": prices.name} | summarise_prices(prices).lines)
        st.caption(widgets.bullets([*market_notes(project), "The price slider scales all of them."]))
    with right:
        widgets.chart(
            plots.price_by_month_and_hour(prices, economics.price_per_mwh, economics.currency),
            "prices by hour",
        )


def _path(project: Project) -> None:
    e = project.economics
    usual = e.price_per_mwh * (1 + e.price_escalation) ** np.arange(e.life_years)
    factors = np.array(e.price_path or (1.0,))[
        np.minimum(np.arange(e.life_years), max(len(e.price_path) - 1, 0))
    ]
    rows = [
        {"year": year, "price": price} for year, price in enumerate((usual * factors).round(6).tolist(), 1)
    ]

    def apply(old: Project, edited: list[dict[str, Any]]) -> Project:
        if not e.price_per_mwh or any(row["price"] is None for row in edited):
            raise InputError("Every year needs a price, and the price slider must be above zero.")
        path = (np.array([row["price"] for row in edited]) / usual).round(7)
        return session.with_field(old, "economics.price_path", () if (path == 1).all() else path)

    st.caption(
        "The market's mean price in each operating year. You can paste a column. "
        "The price slider scales them all."
    )
    shown = {
        "year": _config.NumberColumn("Year", disabled=True),
        "price": _config.NumberColumn(f"{e.currency}/MWh", format="%.2f"),
    }
    widgets.table_form("price path", rows, shown, apply, grow=False)
    if e.price_path:
        widgets.button(
            "Drop this path", "drop path", lambda old: session.with_field(old, "economics.price_path", ())
        )


def _typed(project: Project) -> None:
    prices, price = project.market.prices, project.economics.price_per_mwh
    values = usual_prices(prices) * price / prices.mean if prices else np.full(MONTHS * HOURS, price)
    rows = [
        {"hour": hour} | dict(zip(MONTH_NAMES, row, strict=True))
        for hour, row in enumerate(values.reshape(MONTHS, HOURS).T.round(2).tolist())
    ]

    def apply(old: Project, edited: list[dict[str, Any]]) -> Project:
        typed = np.array([[row[month] for row in edited] for month in MONTH_NAMES], float)
        return with_typed_prices(old, typed)

    shown = {"hour": _config.NumberColumn("Hour", disabled=True)} | {
        month: _config.NumberColumn(month) for month in MONTH_NAMES
    }
    widgets.table_form("typed prices", rows, shown, apply, grow=False, action="Use these prices")


def production() -> None:
    result = session.result()
    if not hub_records(conditions_of(result.project)):
        st.info(NEEDS_RECORDS)
        return
    found = production_of(result)
    left, right = st.columns(2)
    with left:
        widgets.chart(plots.power_by_month_and_hour(found), "power by hour", "Net power by month and hour")
    with right:
        widgets.chart(
            plots.duration_curve(found, result.project.market.export_limit_mw),
            "duration",
            "How often each power is reached",
        )
    with st.container(horizontal=True):
        widgets.download(
            "Download every record", lambda: exports.production_csv(found), "-production.csv", "text/csv"
        )
        widgets.download(
            "Download a typical year",
            lambda: exports.production_csv(production_of(result, True)),
            "-typical-year.csv",
            "text/csv",
            help="8,760 hours. Gaps repeat the nearest days.",
        )
    st.caption(
        literal(
            " ".join(
                [
                    "Wakes and terrain follow each record. The other losses take an even share of every one, "
                    "but the curve shows downtime as hours with no power.",
                    *found.notes,
                ]
            )
        )
    )
