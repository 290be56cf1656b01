"""Wake models: a user's choice, and the named sets of options behind it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from windfarm.core.errors import InputError, check_choice, check_range, check_rate
from windfarm.core.field_rules import Accepts, note_of
from windfarm.core.keys import Key, only, words
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats, Value
from windfarm.wakes.sum_kernels import (
    AREA_OF_DEFICIT,
    AREA_OF_SQUARE,
    AT_HUB,
    CASCADE,
    GAUSSIAN,
    NIAYIFAR,
    TOP_HAT,
    TURBOPARK,
)

GAUSSIAN_GROWTH = 0.0324555
AUTOMATIC, DEFAULT_MODEL = "auto", "niayifar"
# The models that are meant for real farms. The others reproduce a paper.
GENERAL_MODELS = (DEFAULT_MODEL, "jensen", "gaussian", "turbopark")
# The middle of the 2 to 4 points by which the default falls short of the yearly losses that have been
# reported at Horns Rev and Lillgrund; see `docs/validation.md`.
BLOCKAGE_AT_SEA = 0.03
_ROUGHEST_SEA_M = 0.001


@dataclass(frozen=True)
class Preset:
    """A published model as options of the one solver. A decay of None comes from roughness."""

    title: str
    shape: int
    decay: float | None = None
    overlap: int = AREA_OF_DEFICIT
    expanded_radius: bool = False
    deficit_scale: float = 1.0
    fixed_ct: float | None = None
    decay_per_turbulence: float = 0.0


WAKE_MODELS = {
    # Its equations and source are in `sum_kernels.py`.
    "niayifar": Preset("Niayifar and Porté-Agel", NIAYIFAR, 0.003678, decay_per_turbulence=0.3837),
    # Jensen (1983), with deficits summed as squares after Katic et al. (1986). δ is weighed by the share f
    # of the rotor in the wake, and k = 0.5 / ln(hub / roughness).
    "jensen": Preset("Jensen (Park)", TOP_HAT),
    # These two have their equations and sources in `deficit_kernels.py`.
    "gaussian": Preset("Gaussian (Bastankhah)", GAUSSIAN, GAUSSIAN_GROWTH),
    "turbopark": Preset("TurbOPark", TURBOPARK, 0.04),
    # IEA Wind Task 37's layout case studies (Baker et al. 2019): Ct = 8/9, and σ = kx + D / √8.
    "iea37": Preset("IEA Task 37 Gaussian", GAUSSIAN, GAUSSIAN_GROWTH, fixed_ct=8 / 9),
    # Mosetti, Poloni and Diviacco (1994), J. Wind Eng. Ind. Aerodyn. 51; Grady, Hussaini and Abdullah
    # (2005), Renew. Energy 30: δ = 2a / (1 + kx/R₁)² at the hub, with R₁ = R √((1 − a) / (1 − 2a)).
    "mosetti": Preset("Mosetti and Grady", TOP_HAT, overlap=AT_HUB, expanded_radius=True),
    # The rest are from the papers in `studies/`. Brusca et al. (2014), equation 4: δ = a / (1 + kx/R)².
    "brusca": Preset("Brusca", TOP_HAT, overlap=AT_HUB, deficit_scale=0.5),
    # Javadi et al. (2021): δ² = f (2a / (1 + kx/R₁)²)².
    "javadi": Preset("Javadi (partial wakes)", TOP_HAT, overlap=AREA_OF_SQUARE, expanded_radius=True),
    # Attias and Ladany: δ = Σ f (1 − u / 3u₀) (R / (R + kd))², with u the upstream turbine's own speed and
    # d the distance to it. The nearest wakes claim the rotor first.
    "attias": Preset("Attias (cascade)", CASCADE, 0.078),
    # Ulku and Alabas-Uslu: δ = 2a / (1 + kx/R)² at the hub.
    "ulku": Preset("Ulku", TOP_HAT, 0.1, overlap=AT_HUB),
}


class WakeModel(Value):
    """A preset by name. `decay` replaces its rate of growth, and `turbulence` the wind's own.

    `auto` is `niayifar`, or `jensen` with a `decay`. `blockage` is the share of the waked energy that is
    allowed for blockage and large-farm effects; None gives the default for the model and the ground.
    With `decay_per_turbulence`, the rate of growth is `decay` plus that times the turbulence intensity.
    """

    name: str = AUTOMATIC
    decay: float | None = None
    turbulence: float | None = None
    blockage: float | None = only(Key.FARM | Key.FIGURES, default=None)
    decay_per_turbulence: float = 0.0
    notes: Accepts[tuple[Annotated[Note, note_of(Kind.WAKE_MODEL)], ...], Iterable[str]] = words(())

    @classmethod
    def _made_from(cls, given: Any) -> Self | None:
        return cls(given) if isinstance(given, str) else None

    def _check(self) -> None:
        check_choice("The wake model", self.name, (*WAKE_MODELS, AUTOMATIC))
        check_range("The wake decay", self.decay, 0 if self.decay_per_turbulence else 0.001, 0.5)
        check_range("The wake's growth with turbulence", self.decay_per_turbulence, 0, 3)
        check_rate("The turbulence intensity", self.turbulence, 0.005, 0.6)
        check_rate("The allowance for blockage", self.blockage, 0, 0.5)

    @property
    def in_use(self) -> str:
        """The name of the preset."""
        return self.name if self.name != AUTOMATIC else "jensen" if self.decay else DEFAULT_MODEL

    def renamed(self, name: str) -> "WakeModel":
        """Another preset, with its own rate of growth."""
        return self.replace(name=name, decay=None, decay_per_turbulence=0.0, notes=())

    def blockage_on(self, roughness_m: float) -> float:
        if self.blockage is not None:
            return self.blockage
        return BLOCKAGE_AT_SEA if is_sea(roughness_m) and self.in_use == DEFAULT_MODEL else 0.0


@dataclass(frozen=True)
class WakeSettings:
    """A wake model with every number settled for one site.

    `turbulence_by_speed` pairs speeds at the hub with the intensity that was measured there.
    """

    preset: Preset
    decay: float
    turbulence: float
    decay_per_turbulence: float = 0.0
    turbulence_by_speed: tuple[tuple[float, float], ...] = ()

    def turbulence_at(self, speeds_ms: ArrayLike) -> Floats:
        known_ms, intensities = np.transpose(self.turbulence_by_speed or [(0.0, self.turbulence)])
        return np.asarray(np.interp(np.asarray(speeds_ms, float), known_ms, intensities))

    def as_at(self, speed_ms: float) -> "WakeSettings":
        """With one speed's turbulence at all speeds."""
        return replace(self, turbulence=float(self.turbulence_at(speed_ms)), turbulence_by_speed=())

    @property
    def free_growth(self) -> float:
        """The rate of growth behind a turbine that stands in no wake."""
        return self.decay + self.decay_per_turbulence * self.turbulence


def is_sea(roughness_m: float) -> bool:
    return roughness_m <= _ROUGHEST_SEA_M


def settings_for(
    model: WakeModel,
    hub_height_m: float,
    roughness_m: float,
    measured_turbulence: float | None,
    by_speed: tuple[tuple[float, float], ...] = (),
) -> WakeSettings:
    """Fill in what the user left open, from the wind data or else from the ground's roughness."""
    if hub_height_m < math.e * roughness_m:
        raise InputError(f"A {hub_height_m:g} m hub is too low for a roughness length of {roughness_m:g} m.")
    preset, log_height = WAKE_MODELS[model.in_use], math.log(hub_height_m / roughness_m)
    turbulence = model.turbulence or measured_turbulence or 1 / log_height
    decay, per_turbulence = preset.decay or 0.5 / log_height, preset.decay_per_turbulence
    if model.decay or model.decay_per_turbulence:
        decay, per_turbulence = model.decay or 0.0, model.decay_per_turbulence
    if preset.shape != NIAYIFAR:  # the others know only the free wind's turbulence
        decay, per_turbulence = decay + per_turbulence * turbulence, 0.0
    return WakeSettings(
        preset,
        decay,
        turbulence,
        per_turbulence,
        by_speed if per_turbulence and not model.turbulence else (),
    )


def model_notes(model: WakeModel, roughness_m: float) -> list[Note]:
    if model.in_use != "gaussian" or model.decay or model.decay_per_turbulence or is_sea(roughness_m):
        return list(model.notes)
    text = (
        "The Gaussian wake model has a fixed growth that suits the sea, and is unfit for land: at measured "
        "land farms it was off by 12 points. Use the default model."
    )
    return [*model.notes, Kind.WAKE_MODEL.serious(text)]
