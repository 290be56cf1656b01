"""Amounts that are plainly in another unit or currency, or are for another kind of farm."""

from collections.abc import Iterator
from functools import partial

from windfarm.core.notes import Kind
from windfarm.finance import currencies
from windfarm.project.origins import COSTS, MAIN_COSTS
from windfarm.project.presets import with_currency, with_preset_costs
from windfarm.project.project import Project
from windfarm.project.suggestion import Suggestion
from windfarm.wakes.models import is_sea

_CHEAPEST_AT_SEA_PER_KW, _DEAREST_ON_LAND_PER_KW = 2000.0, 3500.0
_SMALL_KW, _LARGE_KW = 100.0, 500.0
# Dollars from and to which an amount is taken to be in another unit, that unit, and the factor to ours.
_PER_KW = ((0, 20, "per watt, or in millions per MW", 1e3), (50_000, 2e7, "per MW", 1e-3))
_PER_MWH = ((0, 1.5, "per kWh", 1e3), (1.5, 12, "in cents per kWh", 10.0), (10_000, 1e6, "per GWh", 1e-3))
_LUMP = ((0, 500, "in millions", 1e6),)
_AMOUNTS = {
    "price_per_mwh": ("price of electricity", "/MWh", _PER_MWH),
    "contract_price_per_mwh": ("contract's price", "/MWh", _PER_MWH[:2]),
    "turbine_cost_per_kw": ("turbine cost", "/kW", _PER_KW),
    "installation_cost_per_kw": ("installation cost", "/kW", ((0, 5, *_PER_KW[0][2:]), _PER_KW[1])),
    "operating_cost_per_kw_year": (
        "operating cost",
        "/kW a year",
        ((0, 0.5, "per watt", 1e3), (5000, 1e6, "per MW", 1e-3)),
    ),
    "cable_cost_per_m": ("cost of cables", "/m", ((20_000, 1e7, "per km", 1e-3),)),
    "road_cost_per_m": ("cost of roads", "/m", ((20_000, 1e7, "per km", 1e-3),)),
    "fixed_cost": ("fixed project cost", "", _LUMP),
    "grid_cost": ("grid connection's cost", "", _LUMP),
}
# Below these, a rate was typed as a fraction into a box for per cent.
_RATES = {
    "discount_rate": ("discount rate", 0.003),
    "hurdle_rate": ("hurdle rate", 0.003),
    "debt_rate": ("interest rate", 0.003),
    "tax_rate": ("tax rate", 0.006),
    "debt_share": ("share of debt", 0.0095),
}


def money_suggestions(project: Project) -> Iterator[Suggestion]:
    economics, costs = project.economics, project.origin(COSTS)
    for name, (label, least) in _RATES.items():
        if 0 < (rate := getattr(economics, name)) < least:
            text = f"The {label} is {100 * rate:.4g} %, which looks like a fraction typed as a percentage."
            yield _slip(name, rate, 100.0, text, f"{10_000 * rate:.4g} %")
    if not (per_usd := economics.per_usd or currencies.usual_rate(economics.currency)):
        return
    if costs and set(MAIN_COSTS) & set(costs.amounts) and per_usd != 1 and not economics.per_usd:
        text = (
            "Our generic costs are in US dollars, "
            f"but are shown as {economics.currency} without being converted."
        )
        yield Suggestion(
            "dollars",
            Kind.CONTRADICTION.serious(text),
            "Convert them",
            lambda old: with_currency(old, old.economics.currency)[0],
        )
        return
    if economics.per_usd == 1 and not currencies.usual_rate(economics.currency):
        text = (
            f"We know no exchange rate for {economics.currency}, "
            "so it is taken as equal to the US dollar. Enter the rate."
        )
        yield Suggestion(
            "no rate",
            Kind.CONTRADICTION.serious(text),
            "Use US dollars",
            lambda old: with_currency(old, currencies.DOLLAR)[0],
        )
        return
    slips = list(_unit_slips(project, per_usd))
    yield from slips or _other_kind_of_farm(project, per_usd)


def _unit_slips(project: Project, per_usd: float) -> Iterator[Suggestion]:
    currency = project.economics.currency
    for name, (label, unit, ranges) in _AMOUNTS.items():
        amount = getattr(project.economics, name)
        for low, high, meant, factor in ranges:
            if low < amount / per_usd <= high and (
                name != "contract_price_per_mwh" or project.economics.contract_share
            ):
                text = f"The {label} is {amount:,.10g} {currency}{unit}, which looks like an amount {meant}."
                yield _slip(name, amount, factor, text, f"{amount * factor:,.10g} {currency}{unit}")
    if 0 < (quote := project.turbine.quote_per_kw or 0) / per_usd <= _PER_KW[0][1]:
        text = f"The turbine's quote is {quote:g} {currency}/kW, which looks like an amount {_PER_KW[0][2]}."
        mended = project.turbine.replace(quote_per_kw=1000 * quote)
        yield Suggestion(
            f"quote {quote:g}",
            Kind.CONTRADICTION.serious(text),
            f"Use {1000 * quote:,.10g}",
            lambda old: old.with_turbine(mended),
        )


def _slip(name: str, amount: float, factor: float, text: str, mended: str) -> Suggestion:
    def change(old: Project) -> Project:
        return old.replace(economics=old.economics.replace(**{name: float(f"{amount * factor:.12g}")}))

    return Suggestion(f"{name} {amount:g}", Kind.CONTRADICTION.serious(text), f"Use {mended}", change)


def _other_kind_of_farm(project: Project, per_usd: float) -> Iterator[Suggestion]:
    economics, rated_kw, at_sea = (
        project.economics,
        project.machines[0].rated_kw,
        is_sea(project.site.roughness_m),
    )
    per_kw = economics.turbine_cost_per_kw + economics.installation_cost_per_kw
    costs, dollars_per_kw = (
        f"turbines and installation cost {per_kw:,.0f} {economics.currency}/kW",
        per_kw / per_usd,
    )
    if at_sea and rated_kw >= _LARGE_KW and dollars_per_kw < _CHEAPEST_AT_SEA_PER_KW:
        preset, text = "offshore", f"The site is open sea, but {costs}, as on land. So the NPV is too high."
    elif not at_sea and rated_kw >= _LARGE_KW and dollars_per_kw > _DEAREST_ON_LAND_PER_KW:
        preset, text = (
            "onshore",
            f"These are large turbines on land, but {costs}, far more than is usual there.",
        )
    elif rated_kw <= _SMALL_KW and dollars_per_kw < _CHEAPEST_AT_SEA_PER_KW:
        preset, text = (
            "small-wind",
            f"The turbine is small, but {costs}, as for large ones. Small ones cost far more.",
        )
    else:
        return
    change = partial(_with_costs, preset=preset, per_usd=per_usd)
    yield Suggestion(
        f"{preset} costs", Kind.CONTRADICTION.serious(text), f"Use {preset.replace('-', ' ')} costs", change
    )


def _with_costs(project: Project, preset: str, per_usd: float) -> Project:
    economics = project.economics if per_usd == 1 else project.economics.replace(per_usd=per_usd)
    return with_preset_costs(project.replace(economics=economics), preset)
