import numpy as np
import pytest
from scipy import integrate, stats

from engine.problem.nonconvex import ModifiedCVaR, ModifiedVaR, VaR
from engine.stats import cornish_fisher
from tests.plain_models import estimates_of

MILD = 0.001 + 0.01 * stats.johnsonsu.rvs(0.5, 2.5, size=4000, random_state=1)


def textbook(returns, share):
    z, s, k = stats.norm.ppf(share), stats.skew(returns), stats.kurtosis(returns)
    q = z + (z**2 - 1) * s / 6 + (z**3 - 3 * z) * k / 24 - (2 * z**3 - 5 * z) * s**2 / 36
    return -(returns.mean() + returns.std(ddof=1) * q)


@pytest.mark.parametrize(("confidence", "periods", "rank"), [(0.95, 100, 95), (0.55, 100, 55), (0.95, 30, 29)])
def test_var_is_the_loss_of_rank_ceil_alpha_t(confidence, periods, rank):
    losses = np.random.default_rng(0).permutation(np.arange(1.0, periods + 1))
    assert VaR(confidence).of_returns(-losses) == rank


def test_modified_var_follows_the_formula_and_modified_cvar_is_its_mean_over_the_tail():
    assert ModifiedVaR(0.95).of_returns(MILD) == pytest.approx(textbook(MILD, 0.05), rel=1e-10)
    area = integrate.quad(lambda z: textbook(MILD, stats.norm.cdf(z)) * stats.norm.pdf(z), -9, stats.norm.ppf(0.05))[0]
    assert ModifiedCVaR(0.95).of_returns(MILD) == pytest.approx(area / 0.05, rel=1e-7)


def test_the_valid_region_is_where_the_expansion_rises():
    rng = np.random.default_rng(0)
    s, k = rng.uniform(-3.5, 3.5, (400, 1)), rng.uniform(-2, 16, (400, 1))
    z = np.sinh(np.linspace(-6, 6, 3001))

    def rises(s, k):
        return (np.diff(cornish_fisher.quantile(z, s, k)) > -1e-12).all(axis=1)

    assert 50 < rises(s, k).sum() < 350
    assert (cornish_fisher.is_valid(s, k)[:, 0] == rises(s, k)).all()
    assert rises(*cornish_fisher.clip(s, k)).all()


def test_an_outlier_opens_no_hole_and_is_warned_of():
    wild = np.append(MILD[:-1], 0.9)
    assert textbook(wild, 0.05) < 0 < ModifiedVaR().of_returns(wild) < ModifiedCVaR().of_returns(wild)
    (warning,) = ModifiedVaR().warnings(estimates_of(np.column_stack([MILD, wild])))
    assert "A1" in warning and "A0" not in warning
    assert ModifiedVaR().warnings(estimates_of(MILD[:, None])) == []


def test_a_constant_return_has_its_own_loss():
    assert ModifiedCVaR().of_returns(np.full(50, 0.001)) == pytest.approx(-0.001)
