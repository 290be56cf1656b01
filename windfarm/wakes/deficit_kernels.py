"""The published terms of the wake models. `models.py` says which model takes which.

A deficit δ is a share of the free speed, at x behind a rotor of diameter D and thrust coefficient Ct, and r
from the wake's axis. Lengths are in metres. Lanes hold wind speeds, or else pairs of turbines.
"""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from windfarm.core import lanes
from windfarm.core.jit import inlined
from windfarm.core.lanes import Lanes
from windfarm.core.values import Floats


def _segment_polynomial(terms: int) -> Floats:
    """A segment t radii deep is t^1.5 × this, as a share of its disc: (2/π) ∫ √(t (2 − t)) dt, for t ≤ 1."""
    powers = np.arange(60)
    binomials = np.cumprod(np.r_[1.0, (0.5 - powers[:-1]) / powers[1:]])
    series = Polynomial(2 * math.sqrt(2) / math.pi * binomials * (-0.5) ** powers / (powers + 1.5))
    return Chebyshev.interpolate(series, terms - 1, domain=(0, 1)).convert(kind=Polynomial).coef


# Within 1e-7 and 1e-13.
_SEGMENT_SINGLE, _SEGMENT_DOUBLE = _segment_polynomial(8), _segment_polynomial(14)
_INVERSES = 1 / np.maximum(np.arange(256.0), 1)


@inlined
def twice_induction(ct: Lanes) -> Lanes:
    """2a = 1 − √(1 − Ct), by momentum theory."""
    return 1.0 - lanes.sqrt(lanes.maximum(1.0 - ct, 0.0))


@inlined
def _segment(depth: Lanes) -> Lanes:
    """The share of a disc that a chord cuts off, at a depth in radii. Beyond 0 to 2 it is none or all."""
    lesser = lanes.maximum(lanes.minimum(depth, 2.0 - depth), 0.0)
    square, even, odd = lesser * lesser, lanes.like(depth, 0.0), lanes.like(depth, 0.0)
    if lanes.is_double(depth):
        for power in range(len(_SEGMENT_DOUBLE) - 2, -1, -2):
            even, odd = even * square + _SEGMENT_DOUBLE[power], odd * square + _SEGMENT_DOUBLE[power + 1]
    else:
        for power in range(len(_SEGMENT_SINGLE) - 2, -1, -2):
            even, odd = even * square + _SEGMENT_SINGLE[power], odd * square + _SEGMENT_SINGLE[power + 1]
    share = lesser * lanes.sqrt(lesser) * (even + odd * lesser)
    return lanes.if_less(1.0, depth, 1.0 - share, share)


@inlined
def covered_share(wake_radius_m: Lanes, rotor_radius_m: Lanes, apart_m: Lanes) -> Lanes:
    """The share of a rotor's disc inside a wake's circle: a segment of each, on their common chord."""
    apart_m = lanes.maximum(lanes.like(wake_radius_m, apart_m), 1e-3)
    overlap_m, excess_m = wake_radius_m + rotor_radius_m - apart_m, wake_radius_m - rotor_radius_m
    per_m3 = 0.5 / (apart_m * wake_radius_m * rotor_radius_m)
    of_wake = _segment(overlap_m * (apart_m - excess_m) * rotor_radius_m * per_m3)
    of_rotor = _segment(overlap_m * (apart_m + excess_m) * wake_radius_m * per_m3)
    widths = 2.0 * apart_m * wake_radius_m * wake_radius_m * per_m3
    return of_rotor + of_wake * widths * widths


@inlined
def top_hat_fading(start_m: Lanes, wake_radius_m: Lanes) -> Lanes:
    """δ / 2a in a wake that began with the radius R.

        δ = 2a / (1 + kx/R)² within R + kx of the axis

    Jensen (1983), A note on wind generator interaction, Risø National Laboratory.
    """
    narrowness = start_m / wake_radius_m
    return narrowness * narrowness


@inlined
def first_width(ct: Lanes, highest_ct: float) -> Lanes:
    """√β, with β = (1 + s) / 2s and s = √(1 − Ct)."""
    return lanes.sqrt(0.5 + 0.5 / lanes.sqrt(1.0 - lanes.minimum(ct, highest_ct)))


@inlined
def gaussian_squared(thrust_m2: Lanes, sigma_m: Lanes, apart_m2: Lanes) -> Lanes:
    """δ² at a hub, in a wake of width σ. `thrust_m2` is Ct D² / 8.

        δ = (1 − √(1 − Ct D² / 8σ²)) exp(−r² / 2σ²),   σ = kx + 0.2 D √β

    Bastankhah and Porté-Agel (2014), A new analytical model for wind-turbine wakes, Renew. Energy 70.
    """
    inverse_variance = 1.0 / (sigma_m * sigma_m)
    centre = twice_induction(thrust_m2 * inverse_variance)
    return centre * centre * lanes.exp_minus(inverse_variance * apart_m2)


@inlined
def gaussian_over_rotor(thrust_m2: Lanes, sigma_m: Lanes, apart_m2: float, rotor_m: float) -> Lanes:
    """The same δ, not squared, averaged over a rotor of that radius.

    With a = r²/2σ² and b = rotor²/2σ², the mean of the profile over the disc is
    exp(−a − b) Σⱼ bʲ/(j + 1)! Σₖ≤ⱼ aᵏ/k!. It needs no table, and few terms far downstream.
    """
    inverse_variance = 1.0 / (sigma_m * sigma_m)
    a, b = inverse_variance * (apart_m2 / 2), inverse_variance * (rotor_m**2 / 2)
    deficit = twice_induction(thrust_m2 * inverse_variance)
    if lanes.less_bits(25.0, b):  # a narrow wake on a huge rotor would need many terms: shrink both
        shrink = 25.0 / lanes.maximum(b, 25.0)
        a, b, deficit = a * shrink, b * shrink, deficit * shrink
    a = lanes.minimum(a, 55.0)
    a_term = a_sum = b_term = series = lanes.like(a, 1.0)
    for j in range(1, 5):  # unrolled, so that most wakes never enter the loop below
        a_term, b_term = a_term * (a * _INVERSES[j]), b_term * (b * _INVERSES[j + 1])
        a_sum += a_term
        series += b_term * a_sum
    j = 5
    while lanes.less_bits(6e-6, b_term * b) and j < len(_INVERSES) - 1:
        a_term, b_term = a_term * (a * _INVERSES[j]), b_term * (b * _INVERSES[j + 1])
        a_sum += a_term
        series += b_term * a_sum
        j += 1
    return deficit * (series * lanes.exp_minus(a + b))


@inlined
def turbopark_growth_m(
    decay: float, turbulence: float, root_ct: Lanes, behind_m: float, diameter_m: float
) -> Lanes:
    """How much σ has grown, from the ambient turbulence intensity I and the wake's own, in closed form.

        Δσ = k ∫ √(I² + I_w²) dx,   I_w = 1 / (1.5 + 0.8 x / (D √Ct))

    Pedersen, Svensson, Poulsen and Nygaard (2022), Turbulence Optimized Park model with Gaussian wake
    profile, J. Phys. Conf. Ser. 2265, 022063.
    """
    alpha = 1.5 * turbulence
    start = math.sqrt(1 + alpha**2)
    reach = alpha + (0.8 * turbulence * behind_m / diameter_m) / root_ct
    here = lanes.sqrt(reach * reach + 1.0)
    integral = here - start - lanes.log((here + 1.0) * (alpha / (start + 1)) / reach)
    return root_ct * (decay * diameter_m / 0.8) * integral


@inlined
def added_turbulence_at_source(ct: Lanes, turbulence: Lanes) -> Lanes:
    """The turbulence intensity that a wake adds to the ambient I, is this × `added_turbulence_fading`.

        I₊ = 0.73 a^0.8325 I^0.0325 (x / D)^−0.32

    Crespo and Hernández (1996), Turbulence characteristics in wind-turbine wakes, J. Wind Eng. Ind.
    Aerodyn. 61, with the sign of I's exponent that Niayifar and Porté-Agel use.
    """
    induction = lanes.maximum(0.5 * twice_induction(ct), 1e-10)
    return 0.73 * lanes.exp_minus(-0.8325 * lanes.log(induction) - 0.0325 * lanes.log(turbulence))


@inlined
def added_turbulence_fading(behind_diameters: Lanes) -> Lanes:
    return lanes.exp_minus(0.32 * lanes.log(behind_diameters))
