"""Putting prices into a project."""

from windfarm.core.errors import check_choice
from windfarm.core.field_rules import OptionalText
from windfarm.core.values import Floats, argument
from windfarm.exchange.imports import Columns, Imported, sheet_of
from windfarm.finance.market import Prices
from windfarm.formats.prices.reader import parse_prices
from windfarm.formats.sources import Sources, open_all
from windfarm.formats.tables.dates import DATE_ORDERS
from windfarm.project.origins import FILE, PRICE, Origin
from windfarm.project.project import Project, as_project
from windfarm.project.sales import market_notes


def import_prices(
    project: Project,
    paths: Sources,
    *,
    columns: Columns | None = None,
    date_order: str | None = None,
    area: str | None = None,
) -> Imported:
    """Prices over time, or by month and hour. The project's price becomes their mean."""
    project = as_project(project)
    if date_order is not None:
        check_choice("The date order", date_order, DATE_ORDERS)
    changed = with_prices(
        project,
        parse_prices(
            open_all(paths),
            project.economics.currency,
            sheet_of(columns),
            date_order,
            argument(OptionalText, area, "The area"),
        ),
    )
    return Imported(changed, market_notes(changed))


def with_prices(project: Project, prices: Prices) -> Project:
    market = project.market.replace(prices=prices, clock_offset_hours=None)
    changed = project.replace(market=market, economics=project.economics.replace(price_per_mwh=prices.mean))
    return changed.with_origins(Origin(PRICE, FILE, prices.name))


def with_typed_prices(project: Project, by_month_and_hour: Floats) -> Project:
    """They are an edit of the project's prices, and so stay on their clock."""
    old = project.market
    prices = Prices(
        "Typed by month and hour",
        by_month_and_hour.ravel(),
        None,
        old.prices.utc_offset_minutes if old.prices else None,
    )
    changed = with_prices(project, prices)
    return changed.replace(market=changed.market.replace(clock_offset_hours=old.clock_offset_hours))
