"""How far the prices' clock is ahead of the wind's."""

from typing import NamedTuple

from windfarm.core.memo import memo
from windfarm.finance.market import Market
from windfarm.project.project import Project
from windfarm.site.land import Site
from windfarm.site.zones import standard_offset_minutes, zone_at
from windfarm.wind.series import WindSeries

_FAR_OFFSETS_H = (-8, -5, 1, 8, 10)


class ClockMatch(NamedTuple):
    """If it is a guess, `others` are the hours that might be right instead."""

    hours: float
    why: str
    others: tuple[float, ...] = ()


def clock_match(project: Project) -> ClockMatch:
    """A series with no zone of its own is taken to be on the site's standard time."""
    market, series = project.market, project.wind.source
    if market.clock_offset_hours is not None:
        return ClockMatch(market.clock_offset_hours, "as you set")
    if not (market.prices and isinstance(series, WindSeries) and series.times_s is not None):
        return ClockMatch(0.0, "")
    own = series.implied_offset_minutes if series.utc_offset_minutes is None else series.utc_offset_minutes
    theirs = market.prices.utc_offset_minutes
    if own is not None and theirs is not None:
        return ClockMatch((theirs - own) / 60, "as the files show")
    lacking = "either file" if own is theirs else "the wind's file" if own is None else "the prices' file"
    why = f"since no time zone was found in {lacking}"
    if place := _zone_of(project.site, int(series.times_s[0])):
        zone, local = place
        hours = ((local if theirs is None else theirs) - (local if own is None else own)) / 60
        in_utc = ((local if theirs is None else theirs) / 60,) if own is None else ()
        return ClockMatch(hours, f"{why}, and the site's is {zone}", (hours - 1, hours + 1, *in_utc))
    if theirs:
        return ClockMatch(0.0, why, (-1.0, 1.0, theirs / 60))
    return ClockMatch(
        0.0,
        why,
        (-1.0, 1.0)
        if own != 0 and theirs is None
        else (-1.0, *(each if own == 0 else -each for each in _FAR_OFFSETS_H)),
    )


@memo(16)
def _zone_of(site: Site, seconds: int) -> tuple[str, int] | None:
    zone = zone_at(*place) if (place := site.latitude_longitude) else None
    return (zone, standard_offset_minutes(zone, seconds)) if zone else None


def market_of(project: Project) -> Market:
    """With its clock settled."""
    market = project.market
    if not market.prices or market.clock_offset_hours is not None:
        return market
    return _with_offset(market, clock_match(project).hours)


@memo(16)
def _with_offset(market: Market, hours: float) -> Market:
    return market.replace(clock_offset_hours=min(max(hours, -26), 26))
