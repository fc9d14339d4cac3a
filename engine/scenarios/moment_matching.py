"""Bends correlated normals by Cornish-Fisher, so that given moments and correlations come out.

The expansion's own s and k are not the skewness and kurtosis that result, and bending weakens correlations, so both
are solved for. A bent normal is a cubic, whose moments Gauss-Hermite quadrature gives exactly.
"""

import numpy as np
from numpy.polynomial import hermite_e, polynomial

from ..core.arrays import Floats
from ..stats import cornish_fisher

_NODES, _WEIGHTS = hermite_e.hermegauss(7)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_MOST_S = 2.2
"""A little past this, a greater s gives less skewness, not more."""


def cubics(skewness: Floats, kurtosis: Floats) -> tuple[Floats, Floats]:
    """For each series, a rising cubic of a normal with mean 0, variance 1 and these moments, or the nearest to them.

    Gives the coefficients of 1, z, z² and z³ by series, and the skewness and excess kurtosis reached by series.
    """
    s, k = _parameters(skewness, kurtosis)
    return np.asarray(polynomial.polyfit(_NODES, _standardised(s, k), 3)), _shape(s, k)


def normal_correlation(coefficients: Floats, wanted: Floats) -> Floats:
    """For each pair, the correlation of normals that bending turns into the wanted one, or ±1 where none does."""
    terms = _correlation_terms(coefficients)
    low, high = np.full_like(wanted, -1), np.ones_like(wanted)
    for _ in range(45):
        middle = (low + high) / 2
        too_weak = polynomial.polyval(middle, terms, tensor=False) < wanted
        low, high = np.where(too_weak, middle, low), np.where(too_weak, high, middle)
    return (low + high) / 2


def transformed_correlation(coefficients: Floats, normal: Floats) -> Floats:
    """What bending makes of the normals' correlations."""
    return np.asarray(polynomial.polyval(normal, _correlation_terms(coefficients), tensor=False))


def _correlation_terms(coefficients: Floats) -> Floats:
    """Mehler's formula: Σ n!·aₙ·bₙ·ρⁿ, where a and b are two cubics in the basis of Hermite polynomials."""
    _, linear, square, cube = coefficients
    hermite = [0 * linear, linear + 3 * cube, square, cube]
    return np.array([factorial * np.outer(a, a) for factorial, a in zip((1, 1, 2, 6), hermite, strict=True)])


def _standardised(s: Floats, k: Floats) -> Floats:
    """The expansion with variance 1, nodes by series. Its mean is 0 already."""
    values = cornish_fisher.quantile(_NODES[:, None], s, k)
    return np.asarray(values / np.sqrt(_WEIGHTS @ values**2))


def _shape(s: Floats, k: Floats) -> Floats:
    values = _standardised(s, k)
    return np.array([_WEIGHTS @ values**3, _WEIGHTS @ values**4 - 3])


def _parameters(skewness: Floats, kurtosis: Floats) -> tuple[Floats, Floats]:
    """Newton's method, with k as a place in its valid range. Where k stops at an end, s still fits the skewness."""

    def k_at(s: Floats, place: Floats) -> Floats:
        least, most = cornish_fisher.kurtosis_range(s)
        return least + place * (most - least)

    wanted, h = np.array([skewness, kurtosis]), 1e-6
    s, place = np.zeros(len(skewness)), np.full(len(skewness), 0.2)
    for _ in range(40):
        reached = _shape(s, k_at(s, place))
        by_s = (_shape(s + h, k_at(s + h, place)) - reached) / h
        by_place = (_shape(s, k_at(s, place + h)) - reached) / h
        miss = wanted - reached
        step = (by_s[0] * miss[1] - by_s[1] * miss[0]) / np.maximum(by_s[0] * by_place[1] - by_s[1] * by_place[0], 1e-3)
        step = np.clip(place + np.clip(step, -0.2, 0.2), 0, 1) - place
        s_step = np.clip((miss[0] - by_place[0] * step) / np.maximum(by_s[0], 0.1), -0.4, 0.4)
        s_step = np.clip(s + s_step, -_MOST_S, _MOST_S) - s
        s, place = s + s_step, place + step
        if max(np.abs(step).max(), np.abs(s_step).max()) < 1e-10:
            break
    return s, k_at(s, place)
