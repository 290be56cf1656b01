"""How much an assumption about the wind matters, before any turbine is chosen."""

import numpy as np

from windfarm.core.values import Floats

_CUT_IN_MS, _RATED_MS, _CUT_OUT_MS = 3.0, 11.0, 25.0
WORTH_SAYING = 0.01


def energy_change(speeds_ms: Floats, other_ms: Floats) -> float:
    """The share by which an ordinary turbine's energy would change, in the other wind."""
    before, after = _output(speeds_ms), _output(other_ms)
    return after / before - 1 if before else 0.0


def change_words(change: float) -> str:
    return f"about {100 * abs(change):,.0f} % {'higher' if change > 0 else 'lower'}"


def _output(speeds_ms: Floats) -> float:
    known_ms = speeds_ms[np.isfinite(speeds_ms)]
    running = (known_ms >= _CUT_IN_MS) & (known_ms <= _CUT_OUT_MS)
    return float((running * np.minimum(known_ms, _RATED_MS) ** 3).sum() / max(len(known_ms), 1))
