"""How rough the ground is, for a site and far round it."""

from collections.abc import Iterable
from typing import Annotated

from windfarm.core.field_rules import Accepts, Array, OptionalArray, Text, default, note_of
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Value
from windfarm.site.grid import Grid

WATER_M, ROUGHEST_M = 0.0002, 3.0


class LandCover(Value):
    """`displacement_m` is how far a forest lifts the wind's profile off the ground."""

    name: Text
    grid: Grid
    roughness_m: Array
    displacement_m: OptionalArray = default(None)
    notes: Accepts[tuple[Annotated[Note, note_of(Kind.TERRAIN)], ...], Iterable[str]] = default(())

    def _check(self) -> None:
        self._freeze("roughness_m", ndim=2)
        self.grid.check_holds("The roughness length", self.roughness_m, 0.00001, ROUGHEST_M, "m")
        if self.displacement_m is not None:
            self._freeze("displacement_m", ndim=2)
            self.grid.check_holds("The displacement", self.displacement_m, 0, 50, "m")
