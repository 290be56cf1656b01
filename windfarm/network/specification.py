"""What a farm's cables are to be."""

from collections.abc import Iterable

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_range, check_rate, check_whole
from windfarm.core.field_rules import Accepts, Switch, Text, default
from windfarm.core.values import Value

_USUAL_KV, _LARGE_TURBINE_KV, _LARGE_TURBINE_KW = 33.0, 66.0, 6000.0
# Buried aluminium: mm², MW at 33 kV, Ω/km in each phase when warm, and the price over the middle one's.
_USUAL_CABLES = ((150, 16.0, 0.25, 0.8), (300, 24.0, 0.125, 1.0), (630, 35.0, 0.06, 1.4))


class Cable(Value):
    """Laid, it costs `cost_per_m`, or else the project's price for cables times `price_factor`."""

    name: Text
    capacity_mw: float
    resistance_ohm_km: float
    cost_per_m: float | None = None
    price_factor: float = 1.0

    def _check(self) -> None:
        check_range("A cable's capacity", self.capacity_mw, 0.00001, 1e6, "MW")
        check_range("A cable's resistance", self.resistance_ohm_km, 0, 100, "Ω/km")
        check_range("A cable's price", self.cost_per_m, 0, 1e14, "per m")
        check_range("A cable's price factor", self.price_factor, 0, 100)

    def priced(self, usual_per_m: float) -> float:
        return usual_per_m * self.price_factor if self.cost_per_m is None else self.cost_per_m


class Network(Value):
    """With no `cables` or `voltage_kv`, usual ones for the turbine's size are taken.

    `turbines_per_cable` gives one kind of cable in place of the table. Unless `routed`, cables and roads are
    the shortest tree, with no limit on what it carries, and the electrical loss is the listed one.
    """

    cables: Accepts[tuple[Cable, ...], Iterable[Cable]] = default(())
    voltage_kv: float | None = None
    turbines_per_cable: int | None = None
    transformer_loss: float = 0.01
    routed: Switch = default(True)

    def _check(self) -> None:
        input_limits.check_limit("kinds of cable", len(self.cables), input_limits.CABLE_KINDS)
        check_range("The cables' voltage", self.voltage_kv, 0.2, 500, "kV")
        check_whole("The number of turbines on a cable", self.turbines_per_cable, 1, input_limits.TURBINES)
        check_rate("The transformers' loss", self.transformer_loss, 0, 0.2)

    def voltage_for_kv(self, rated_kw: float) -> float:
        return self.voltage_kv or (_LARGE_TURBINE_KV if rated_kw >= _LARGE_TURBINE_KW else _USUAL_KV)

    def cables_for(self, rated_kw: float) -> tuple[Cable, ...]:
        """Smallest first, for a farm whose largest turbine has this rating."""
        higher = self.voltage_for_kv(rated_kw) / _USUAL_KV
        usual = [
            Cable(f"{mm2} mm²", mw * higher, ohm_km, None, factor)
            for mm2, mw, ohm_km, factor in _USUAL_CABLES
        ]
        if self.turbines_per_cable:  # as much metal for each MW as the middle one has
            capacity_mw = self.turbines_per_cable * rated_kw / 1000
            ohm_km = min(usual[1].resistance_ohm_km * usual[1].capacity_mw / capacity_mw, 1.0)
            return (Cable(f"For {self.turbines_per_cable} turbines", capacity_mw, ohm_km),)
        cables = tuple(sorted(self.cables or usual, key=lambda cable: cable.capacity_mw))
        if 1000 * cables[-1].capacity_mw < rated_kw and (self.cables or self.voltage_kv):
            raise InputError(
                f"The largest cable carries {cables[-1].capacity_mw:g} MW, which is less than one turbine's "
                f"{rated_kw / 1000:g} MW."
            )
        return cables
