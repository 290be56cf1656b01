"""What is lost after the wakes, in the order in which it is taken, and what the farm then comes to."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windfarm.core.memo import memo
from windfarm.core.notes import Kind, Note
from windfarm.core.values import HOURS_PER_YEAR, Floats
from windfarm.energy.conditions import MWH_PER_KW, Conditions
from windfarm.energy.farm import Energy
from windfarm.finance.assets import Assets, connected, machines_of
from windfarm.finance.economics import DEFAULT_LOSSES, ELECTRICAL, Share
from windfarm.finance.ledger import Ledger
from windfarm.finance.sales import Sales
from windfarm.network.cables import heat_share
from windfarm.project.cables_and_roads import cables_and_roads_of, largest_rating_kw
from windfarm.project.price_clock import market_of
from windfarm.project.project import Project, conditions_of, rules_of, without_money
from windfarm.project.sales import farm_power_kw, sales_in
from windfarm.rules.flicker import Flicker

BLOCKAGE, FLICKER_STOPS = "Blockage and large farms", "Stops for shadow flicker"
EXPORT_LIMIT, PRICE_STOPS = "Export limit", "Stops at negative prices"
_LARGEST_LOSS = 0.9


def listed_losses(project: Project) -> tuple[Share, ...]:
    """Those that are known without a layout. The electrical one is still its usual figure."""
    blockage = project.wake.blockage_on(project.site.roughness_m)
    return (*[Share(BLOCKAGE, blockage)] * bool(blockage), *project.economics.losses)


class Account(NamedTuple):
    """A farm as money sees it, and its `losses` up to the export limit."""

    assets: Assets
    losses: tuple[Share, ...]


def account_of(project: Project, energy: Energy) -> Account:
    """With its routed cables and roads. No price or cost plays any part in it."""
    return _account(without_money(project), energy)


@memo(2000)
def _account(project: Project, energy: Energy) -> Account:
    return routed_account(project, conditions_of(project), energy)


def routed_account(project: Project, conditions: Conditions, energy: Energy) -> Account:
    built = cables_and_roads_of(project)
    voltage_kv = project.network.voltage_for_kv(largest_rating_kw(project))

    def heat(kept: float) -> float:
        return heat_share(built.cabling, energy.waked_mwh * kept / MWH_PER_KW, energy.unevenness, voltage_kv)

    assets, losses = unconnected_account(project, conditions, energy, heat)
    return Account(connected(assets, built.cabling, built.roads.length_m), losses)


def unconnected_account(
    project: Project, conditions: Conditions, energy: Energy, heat: Callable[[float], float]
) -> Account:
    """All but the price of cables and roads. Results and searches both value a farm by this.

    `heat` gives the share that the cables lose, from the share of the waked power that reaches them.
    """
    losses, waked_mwh = listed_losses(project), float(energy.waked_mwh.sum())
    if waked_mwh and (stopped := _stopped_share(project, energy.waked_mwh)):
        losses = (Share(FLICKER_STOPS, stopped), *losses)
    if waked_mwh and has_cable_loss(project):
        lost = heat(kept_after(losses) / (1 - ELECTRICAL.fraction))
        share = min(1 - (1 - lost) * (1 - project.network.transformer_loss), _LARGEST_LOSS)
        losses = tuple(
            loss.replace(fraction=share, derived=False) if _is_for_cables(loss) else loss for loss in losses
        )
    sales = Sales()
    if not project.market.is_flat:
        running_kw = farm_power_kw(project, energy) * kept_while_running(losses)
        limited, sales = sales_in(conditions, project.layout, market_of(project), running_kw)
        losses += (Share(EXPORT_LIMIT, limited, derived=True),) * (limited > 0)
    pricing = project.economics.tower_pricing
    machines = machines_of(project.layout, project.turbines, pricing, waked_mwh, kept_after(losses))
    return Account(replace(machines, sales=sales), losses)


def has_cable_loss(project: Project) -> bool:
    """Whether the electrical loss is worked out from the cables."""
    return project.network.routed and any(map(_is_for_cables, project.economics.losses))


def _is_for_cables(loss: Share) -> bool:
    return loss.derived and (loss.name, loss.fraction) == (ELECTRICAL.name, ELECTRICAL.fraction)


def price_stops(ledger: Ledger) -> tuple[Share, ...]:
    """In the first year."""
    stopped = max(round(1 - ledger.in_first_year(ledger.sold), 12), 0.0)
    return (Share(PRICE_STOPS, stopped, derived=True),) if stopped else ()


def _stopped_share(project: Project, waked_mwh: Floats) -> float:
    """A stopped turbine would have run at its mean power."""
    if project.site.flicker.remedy != "stop" or not project.site.dwellings:
        return 0.0
    minutes = Flicker(rules_of(project)).stopped_minutes(project.layout)
    return float(np.average(minutes, weights=waked_mwh)) / 60 / HOURS_PER_YEAR


def kept_after(losses: Iterable[Share]) -> float:
    return math.prod(1 - loss.fraction for loss in losses)


def kept_while_running(losses: Iterable[Share]) -> float:
    """Downtime takes hours away, and leaves the power of the others as it is."""
    return kept_after(loss for loss in losses if not loss.is_downtime)


def downtime_notes(project: Project) -> list[Note]:
    """Only behind an export limit does it matter which losses are downtime."""
    usual = {loss.name for loss in DEFAULT_LOSSES}
    return [
        Kind.LOSSES.minor(
            f"Going by its name, '{loss.name}' is taken "
            + (
                "as downtime, which leaves"
                if loss.is_downtime
                else "to lower the power in every hour, and so"
            )
            + " the peak that the export limit cuts."
        )
        for loss in project.economics.losses
        if project.market.export_limit_mw
        and loss.fraction
        and loss.downtime is None
        and loss.name not in usual
    ]
