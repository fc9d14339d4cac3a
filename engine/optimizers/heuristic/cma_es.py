"""CMA-ES, as in Hansen's tutorial (2016), with negative weights and restarts. λ is `population`.

It departs from the tutorial in three ways:

- Repair maps many samples to one portfolio, and on such a plateau ranks say nothing. So a sample is ranked with a
  charge for the squared distance that repair moved it. The distribution learns from the samples as they were drawn.
- C = AAᵀ is factored by Cholesky's method, and A⁻¹y stands for C^(−1/2)y (Krause, Arbonès and Igel, 2016).
- A restart keeps λ, where IPOP-CMA-ES doubles it, so that all the targets go on sharing one array.
"""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Bools, Floats
from .search import Search, pick

MATRIX_BYTES = 40
"""For each pair of assets at each target: C, its factor, and the working copies."""

_LEAST_STEP, _MOST_STEP = 1e-9, 1e6
_LEAST_CHANGE = 1e-10
"""Relative. Where a bound is lifted, the rounding in repair alone moves a cost by about 1e-12."""
_MOST_CONDITION = 1e12


@dataclass(frozen=True, eq=False)
class Rates:
    """The tutorial's default parameters, under its own symbols."""

    weights: Floats
    """By rank: positive for the better half, and negative for the worse."""
    mu_eff: float
    c_sigma: float
    d_sigma: float
    c_c: float
    c_1: float
    c_mu: float

    @classmethod
    def of(cls, n: int, size: int) -> "Rates":
        raw = np.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
        good, bad = np.maximum(raw, 0), np.maximum(-raw, 0)
        mu_eff, mu_eff_bad = (float(part.sum() ** 2 / (part @ part)) for part in (good, bad))
        c_sigma = (mu_eff + 2) / (n + mu_eff + 5)
        d_sigma = 1 + 2 * max(0, ((mu_eff - 1) / (n + 1)) ** 0.5 - 1) + c_sigma
        c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
        c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
        c_mu = min(1 - c_1, 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))
        negative = min(1 + c_1 / c_mu, 1 + 2 * mu_eff_bad / (mu_eff + 2), (1 - c_1 - c_mu) / (n * c_mu))
        return cls(good / good.sum() - negative * bad / bad.sum(), mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu)


class CMAES(Search):
    """Each row samples from its own N(m, σ²C). The members are the best portfolio drawn so far in each place."""

    def prepare(self) -> None:
        if not self.steps:
            return
        rows, _, n = self.members.shape
        self.rates = Rates.of(n, self.size)
        self.mean, self.sigma_path, self.covariance_path = np.zeros((3, rows, n))
        self.sigma, self.age, self.flat_for = np.zeros((3, rows))
        self.covariance: Floats = np.zeros((rows, n, n))
        self.factor: Floats = np.zeros((rows, n, n))
        self._restart(np.ones(rows, dtype=bool), self.leaders)

    def step(self, number: int) -> None:
        """Draws x = m + σy, where y = Az and z is standard normal, and moves m, σ and C toward the best of them."""
        z = self.rng.standard_normal(self.members.shape)
        y = z @ self.factor.mT
        x = self.mean[:, None] + self.sigma[:, None, None] * y
        visit = self.landscape.visit(x)
        self.keep_better(visit)
        order = np.argsort(self._charged(visit.costs, x - visit.weights), axis=1)
        self.update(pick(z, order), pick(y, order))
        n, rates = x.shape[2], self.rates
        if number % max(int(1 / (10 * n * (rates.c_1 + rates.c_mu))), 1) == 0:
            self.factor = np.asarray(np.linalg.cholesky(self.covariance), dtype=np.float64)
        if (ended := self._ended(visit.costs)).any():
            self._restart(ended, self.landscape.random(1)[:, 0])

    def _charged(self, costs: Floats, moves: Floats) -> Floats:
        """The cost plus the squared move, each in units of its own spread in this generation."""
        distances = np.einsum("rsn,rsn->rs", moves, moves)
        return _standardised(costs) + self.settings.repair_charge * _standardised(distances)

    def update(self, z: Floats, y: Floats) -> None:
        """From the samples in order of rank."""
        rates, n = self.rates, z.shape[2]
        c_sigma, c_c, c_1, c_mu = rates.c_sigma, rates.c_c, rates.c_1, rates.c_mu
        positive = np.maximum(rates.weights, 0)
        z_mean, y_mean = positive @ z, positive @ y
        self.age = self.age + 1
        self.mean = self.mean + self.sigma[:, None] * y_mean

        # σ grows if the mean's recent path is longer than that of a random walk, and shrinks if it is shorter.
        self.sigma_path = (1 - c_sigma) * self.sigma_path + (c_sigma * (2 - c_sigma) * rates.mu_eff) ** 0.5 * z_mean
        length = np.linalg.norm(self.sigma_path, axis=1) / (n**0.5 * (1 - 1 / (4 * n) + 1 / (21 * n**2)))
        self.sigma = self.sigma * np.exp(c_sigma / rates.d_sigma * (length - 1))

        # C stretches along its own path (rank one) and along the good samples (rank μ), and shrinks along the bad.
        h_sigma = length / np.sqrt(1 - (1 - c_sigma) ** (2 * self.age)) < 1.4 + 2 / (n + 1)
        pull = (c_c * (2 - c_c) * rates.mu_eff) ** 0.5 * h_sigma[:, None]
        self.covariance_path = path = (1 - c_c) * self.covariance_path + pull * y_mean
        weights = rates.weights * np.where(rates.weights < 0, n / np.einsum("rsn,rsn->rs", z, z), 1)
        kept = 1 + c_1 * ~h_sigma * c_c * (2 - c_c) - c_1 - c_mu * rates.weights.sum()
        covariance = (c_mu * weights[..., None] * y).mT @ y
        covariance += c_1 * path[:, :, None] * path[:, None]
        covariance += kept[:, None, None] * self.covariance
        # A floor under each variance keeps rounding from making C indefinite.
        variances = np.einsum("rii->ri", covariance)
        variances += variances.max(axis=1, keepdims=True) / (10 * _MOST_CONDITION)
        self.covariance = covariance

    def _ended(self, costs: Floats) -> Bools:
        """The tutorial's TolFun, TolX, TolXUp and ConditionCov, the last two read from the factor's diagonal."""
        flat = np.ptp(costs, axis=1) <= _LEAST_CHANGE * np.abs(costs).max(axis=1)
        self.flat_for = flat * (self.flat_for + 1)
        axes = np.einsum("rii->ri", self.factor)
        longest = self.sigma * axes.max(axis=1)
        stalled = self.flat_for >= 10 + 30 * axes.shape[1] / self.size
        narrow = axes.max(axis=1) ** 2 > _MOST_CONDITION * axes.min(axis=1) ** 2
        return np.asarray(stalled | narrow | (longest < _LEAST_STEP) | (longest > _MOST_STEP))

    def _restart(self, rows: Bools, means: Floats) -> None:
        """With each weight's deviation at `step_size` times the range between its bounds."""
        ranges = self.landscape.upper - self.landscape.lower
        ranges = np.maximum(ranges, 1e-3 * (ranges.max() or 1))  # A fixed weight would make C singular.
        self.mean[rows], self.sigma[rows] = means[rows], self.settings.step_size
        self.covariance[rows], self.factor[rows] = np.diag(ranges**2), np.diag(ranges)
        self.sigma_path[rows] = self.covariance_path[rows] = self.age[rows] = self.flat_for[rows] = 0


def _standardised(values: Floats) -> Floats:
    """Over each row's interquartile range; or over its whole range, where most of the values tie."""
    ordered, quarter = np.sort(values, axis=1), values.shape[1] // 4
    inner, whole = ordered[:, -1 - quarter] - ordered[:, quarter], ordered[:, -1] - ordered[:, 0]
    spread = np.where(inner > 1e-9 * whole, inner, whole)
    return np.asarray((values - ordered[:, :1]) / np.maximum(spread, 1e-300)[:, None])
