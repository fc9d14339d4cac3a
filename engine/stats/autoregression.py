"""A series' memory, as a fitted autoregression: the HAC error of its mean, and the blocks that a bootstrap needs."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats

_MOST_LAGS = 24
_LEAST_BLOCKS = 6


@dataclass(frozen=True, eq=False)
class Autoregression:
    """xₜ = Σ φₖxₜ₋ₖ + noise."""

    slopes: Floats
    noise: float
    """Its variance."""
    periods: int

    @classmethod
    def of(cls, series: Floats) -> "Autoregression":
        """Yule-Walker fits by Levinson's recursion, to a series with a mean of zero. Akaike's criterion picks one."""
        periods = len(series)
        most = min(int(periods**0.5 / 1.5), _MOST_LAGS) or 1
        covariances = np.array([series[lag:] @ series[: periods - lag] for lag in range(most + 1)]) / periods
        slopes, noise, fits = np.zeros(0), max(float(covariances[0]), 1e-14), []
        for order in range(1, most + 1):
            partial = float((covariances[order] - slopes @ covariances[order - 1 : 0 : -1]) / noise)
            slopes, noise = np.append(slopes - partial * slopes[::-1], partial), noise * (1 - partial**2)
            fits.append(cls(slopes, noise, periods))
        return min(fits, key=lambda fit: periods * np.log(fit.noise) + 2 * len(fit.slopes))

    @property
    def standard_error(self) -> float:
        """Of the series' mean. The long-run variance is the noise's over (1 − Σφ)²."""
        return float(np.sqrt(self.noise / max(self.periods - len(self.slopes) - 1, 1)) / (1 - self.slopes.sum()))

    @property
    def block_length(self) -> int:
        """∛(1.5T)·(Σ|k|γₖ / Σγₖ)^⅔ for the autocovariances γ of the fit: the best length for circular blocks."""
        spectrum = np.abs(np.fft.rfft(np.append(1, -self.slopes), 1024)) ** -2
        covariances = np.fft.irfft(spectrum)[:512]
        reach = abs(2 * np.arange(512) @ covariances / spectrum[0])
        length = (1.5 * self.periods) ** (1 / 3) * reach ** (2 / 3)
        return int(np.clip(round(length), 1, max(self.periods // _LEAST_BLOCKS, 1)))
