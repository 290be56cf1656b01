"""A farm's net power through the wind's records, or through a typical year."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.values import HOURS_PER_YEAR, Floats, Ints
from windfarm.core.words import counted
from windfarm.energy.records import HubRecords, hub_records, power_in_records_kw
from windfarm.finance.economics import Share
from windfarm.finance.ledger import Ledger
from windfarm.finance.market import HOUR_S, HOURS, MONTH_HOURS, MONTHS
from windfarm.project.losses import EXPORT_LIMIT, kept_after, kept_while_running
from windfarm.project.price_clock import market_of
from windfarm.project.project import Project, conditions_of
from windfarm.project.record_prices import record_prices, stop_depths
from windfarm.wind.seasons import calendar_months

NEEDS_RECORDS = (
    "Production over time needs a wind time series with dates, and so do prices by the hour. "
    "A rose gives the yearly figures, with any export limit."
)
_CLOSE_ENOUGH = 0.003
_TYPICAL_START = np.datetime64("2001-01-01T00:00:00")  # any year that is no leap year
_WELL_COVERED = 0.9


class Production(NamedTuple):
    """`net_mw` is what can be expected: the power while the farm runs, times its `uptime`."""

    times: np.ndarray
    net_mw: Floats
    notes: list[Note]
    uptime: float


def production(
    project: Project, waked_kw: Floats, losses: tuple[Share, ...], ledger: Ledger, typical_year: bool
) -> Production:
    """In the first year. `waked_kw` is by the table's (direction, speed)."""
    conditions, market = conditions_of(project), market_of(project)
    if not (records := hub_records(conditions)):
        raise InputError(NEEDS_RECORDS)
    losses = tuple(loss for loss in losses if not (loss.derived and loss.name == EXPORT_LIMIT))
    net_kw, net_mwh = waked_kw * kept_while_running(losses), ledger.in_first_year(ledger.energy_mwh)
    running = uptime = kept_after(loss for loss in losses if loss.is_downtime)
    if len(depth := stop_depths(market)[int(ledger.in_first_year(ledger.stop_levels)) :][:1]):
        running *= 1 - record_prices(market, depth, records.times_s, records.step_s).deep[0]

    def by_record_mw(factor: float) -> Floats:
        power_kw = power_in_records_kw(conditions, net_kw, records.speeds_ms * factor, records.directions_deg)
        return np.minimum(power_kw / 1000, market.export_limit_mw or math.inf) * running

    if not typical_year:
        return Production(
            records.times_s.astype("datetime64[s]"), *_like_the_long_term(by_record_mw, net_mwh), uptime
        )
    hours, rows, of_row = _hours_of(records)
    sources, filled = _typical_hours(
        hours, np.bincount(of_row, records.speeds_ms[rows]) / np.bincount(of_row)
    )

    def by_hour_mw(factor: float) -> Floats:
        return (np.bincount(of_row, by_record_mw(factor)[rows]) / np.bincount(of_row))[sources]

    net_mw, notes = _like_the_long_term(by_hour_mw, net_mwh)
    if filled:
        text = f"The typical year has {counted(filled, 'hour')} with no record. They repeat the nearest days."
        notes.append(Kind.PRODUCTION.weighed(text, serious=filled > (1 - _WELL_COVERED) * len(sources)))
    return Production(
        _TYPICAL_START + np.arange(len(sources)).astype("timedelta64[h]"), net_mw, notes, uptime
    )


def _like_the_long_term(power_mw: Callable[[float], Floats], net_mwh: float) -> tuple[Floats, list[Note]]:
    """The yearly energy weighs records by season and by the long term. Here each counts once."""
    wanted_mw, found_mw, low, high, factor = net_mwh / HOURS_PER_YEAR, power_mw(1.0), 0.6, 1.4, 1.0
    if abs(found_mw.mean() - wanted_mw) <= _CLOSE_ENOUGH * wanted_mw:
        return found_mw, []
    measured_mw = found_mw
    for _ in range(12):
        low, high = (factor, high) if found_mw.mean() < wanted_mw else (low, factor)
        found_mw = power_mw(factor := (low + high) / 2)
    if abs(found_mw.mean() - wanted_mw) > _CLOSE_ENOUGH * wanted_mw:
        text = (
            f"The mean of this series is {100 * (measured_mw.mean() / wanted_mw - 1):+.1f} % from the "
            "yearly energy, which weighs the records."
        )
        return measured_mw, [Kind.PRODUCTION.minor(text)]
    text = (
        f"The speeds are changed by {100 * (factor - 1):+.1f} %, so that the mean is the yearly energy, "
        "which weighs the records by season and by the long term."
    )
    return found_mw, [Kind.PRODUCTION.minor(text)]


def _hours_of(records: HubRecords) -> tuple[Ints, Ints, Ints]:
    """The hours that have records; then pairs of a record and one of those hours that it covers."""
    spanned = min(max(round(records.step_s / HOUR_S), 1), HOURS)
    hours, of_row = np.unique(
        (records.times_s[:, None] // HOUR_S + np.arange(spanned)).ravel(), return_inverse=True
    )
    return hours, np.repeat(np.arange(len(records.times_s)), spanned), of_row


def _typical_hours(hours: Ints, speeds_ms: Floats) -> tuple[Ints, int]:
    """Which of the hours stands for each of a year, and for how many there is none of that date.

    Each month comes from the year whose wind in it is nearest to the mean, and its gaps from the other years.
    """
    times = hours.astype("datetime64[h]")
    months, calendar = times.astype("datetime64[M]"), calendar_months(times)
    within = (times - months).astype(np.int64)
    _, of_month, counts = np.unique(months, return_inverse=True, return_counts=True)
    usual_ms = np.bincount(calendar, speeds_ms, MONTHS)[calendar] / np.bincount(calendar)[calendar]
    oddness = np.abs((np.bincount(of_month, speeds_ms) / counts)[of_month] - usual_ms)
    thinness = np.maximum(_WELL_COVERED - counts[of_month] / MONTH_HOURS[calendar], 0)
    order = np.lexsort((oddness, thinness))
    order = order[within[order] < MONTH_HOURS[calendar[order]]]  # 29 February goes
    order = order if len(order) else np.arange(len(hours))
    slots, firsts = np.unique(
        (np.cumsum(MONTH_HOURS) - MONTH_HOURS)[calendar[order]] + within[order], return_index=True
    )
    sources = np.full(int(HOURS_PER_YEAR), -1)
    sources[slots] = order[firsts]
    filled = int((sources < 0).sum())
    for stride, reach in ((HOURS, 183), (1, HOURS)):  # the same hour of a day nearby, or else any hour
        known = sources.copy()
        for step in stride * np.outer(np.arange(1, reach + 1), (1, -1)).ravel():
            sources = np.where(sources < 0, np.roll(known, step), sources)
    return sources, filled
