"""Each covariance against its textbook sums, as a plain matrix and as factors plus a diagonal."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from engine.estimates import Estimates, EstimateSettings, Sample
from engine.estimates.covariances import COVARIANCES
from engine.estimates.factor_covariance import FactorCovariance
from engine.estimates.fit import estimate_sample

SHAPES = [(150, 8), (60, 230), (320, 330)]


def returns_of(periods, assets):
    rng = np.random.default_rng(assets)
    shared = rng.standard_normal((periods, 2)) @ rng.normal([[0.8], [0]], 0.5, (2, assets))
    return 5e-4 + (shared + rng.standard_t(5, (periods, assets))) * rng.uniform(0.004, 0.012, assets)


def fitted(returns, **settings):
    names = tuple(f"A{i}" for i in range(returns.shape[1]))
    caps = dict.fromkeys(names, 1.0)
    return estimate_sample(Sample(names, returns, returns[:, -1], 252, 0.0, EstimateSettings(**settings), caps))


def ledoit_wolf(returns):
    x, s = returns - returns.mean(axis=0), np.cov(returns.T, ddof=0)
    target = np.eye(len(s)) * np.diag(s).mean()
    share = min(sum(np.sum((np.outer(row, row) - s) ** 2) for row in x) / len(x) ** 2 / np.sum((s - target) ** 2), 1)
    return (1 - share) * s + share * target


def oas(returns):
    s, (periods, assets) = np.cov(returns.T, ddof=0), returns.shape
    share = (np.trace(s @ s) + np.trace(s) ** 2) / ((periods + 1) * (np.trace(s @ s) - np.trace(s) ** 2 / assets))
    return (1 - min(share, 1)) * s + min(share, 1) * np.trace(s) / assets * np.eye(assets)


def constant_correlation(returns):
    x, s = returns - returns.mean(axis=0), np.cov(returns.T, ddof=0)
    sd, apart = np.sqrt(np.diag(s)), ~np.eye(len(s), dtype=bool)
    average = np.corrcoef(returns.T)[apart].mean()
    target = np.where(apart, average * np.outer(sd, sd), s)
    pi = sum((np.outer(row, row) - s) ** 2 for row in x) / len(x)
    theta = sum((row**2 - sd**2)[:, None] * (np.outer(row, row) - s) for row in x) / len(x)
    rho = np.trace(pi) + average * (np.outer(1 / sd, sd) * theta)[apart].sum()
    share = np.clip((pi.sum() - rho) / np.sum((target - s) ** 2) / len(x), 0, 1)
    return (1 - share) * s + share * target


def denoised(returns):
    values, vectors = np.linalg.eigh(np.corrcoef(returns.T))
    noise = values <= (1 + np.sqrt(returns.shape[1] / len(returns))) ** 2
    values[noise] = values[noise].mean()
    cleaned = vectors * values @ vectors.T
    scale = returns.std(axis=0, ddof=1) / np.sqrt(np.diag(cleaned))
    return cleaned * np.outer(scale, scale)


def gerber(returns):
    sd = returns.std(axis=0)
    up, down = 1.0 * (returns >= sd / 2), 1.0 * (returns <= -sd / 2)
    neither = 1 - up - down
    return (up.T @ up + down.T @ down - up.T @ down - down.T @ up) / (len(up) - neither.T @ neither) * np.outer(sd, sd)


def factors(returns):
    s = np.cov(returns.T)
    values, vectors = np.linalg.eigh(s)
    common = vectors[:, -3:] * values[-3:] @ vectors[:, -3:].T
    return common + np.diag(np.diag(s - common))


def sample(returns):
    return np.cov(returns.T)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("plain", [sample, ledoit_wolf, oas, constant_correlation, denoised, gerber, factors])
def test_a_covariance_is_its_textbook_one_and_leaves_cash_riskless(plain, shape):
    returns = returns_of(*shape)
    found = fitted(np.insert(returns, 0, 1e-4, axis=1), covariance=plain.__name__)
    np.testing.assert_allclose(found.covariance, np.pad(plain(returns), (1, 0)), rtol=1e-8, atol=1e-15)
    assert found.sd[0] < 1e-12 and np.linalg.eigvalsh(found.covariance)[0] > -1e-15
    assert isinstance(found.compact_covariance, FactorCovariance) == (shape[1] > 200 and plain is not gerber)


def test_a_negative_average_correlation_is_shrunk_toward():
    returns = returns_of(80, 3) * [1, -1, 1]
    returns[:, 1] -= returns[:, 0] + returns[:, 2]
    assert np.corrcoef(returns.T).sum() < 3
    assert fitted(returns, covariance="constant_correlation").covariance == pytest.approx(constant_correlation(returns))


@pytest.mark.parametrize("covariance", ["oas", "constant_correlation", "denoised", "gerber"])
@pytest.mark.parametrize("risky", [0, 1, 2])
def test_cash_with_two_assets_or_fewer_has_a_valid_covariance(covariance, risky):
    returns = np.column_stack([np.full(50, 1e-4), returns_of(50, 2)[:, :risky]])
    found = fitted(returns, covariance=covariance)
    assert found.sd == pytest.approx(returns.std(axis=0), rel=0.3, abs=1e-12)
    assert np.linalg.eigvalsh(found.covariance)[0] > -1e-18


@pytest.mark.parametrize("covariance", ["auto", "sample", "single_index", "factors"])
def test_bayes_stein_on_factors_is_jorions_formula(covariance):
    returns = returns_of(60, 230)
    found, mean = fitted(returns, covariance=covariance, mean="bayes_stein"), returns.mean(axis=0)
    assert "matrix" not in vars(found.compact_covariance)
    precision = np.linalg.pinv(found.covariance, hermitian=True, rcond=1e-12)
    distance = mean - (precision @ mean).sum() / precision.sum()
    assert found.mean == pytest.approx(mean - 232 / (232 + 60 * distance @ precision @ distance) * distance, abs=1e-11)


def test_black_litterman_on_factors_meets_a_certain_view():
    view = {"assets": "A1", "versus": "A2", "annual_return": 0.0252, "confidence": 1.0}
    found = fitted(returns_of(60, 230), mean="black_litterman", views=[view])
    assert found.mean[1] - found.mean[2] == pytest.approx(1e-4)
    assert "matrix" not in vars(found.compact_covariance)


def test_twins_and_near_twins_are_named_among_factors():
    returns = returns_of(60, 300)
    returns[:, 290], returns[:, 280] = returns[:, 3], -returns[:, 270] + 1e-3 * returns[:, 0]
    warnings = " ".join(fitted(returns, covariance="sample").warnings)
    assert (
        "are perfectly correlated (A3 with A290)" in warnings
        and "almost perfectly correlated (A270 with A280)" in warnings
    )


@pytest.mark.parametrize("covariance", sorted(set(COVARIANCES) - {"gerber", "factor_model"}))
def test_copies_of_estimates_build_no_matrix(covariance):
    found = fitted(returns_of(30, 230), covariance=covariance)
    copy = pickle.loads(pickle.dumps(replace(found, risk_free=0.1).subset(np.arange(220))))
    assert "matrix" not in vars(found.compact_covariance) | vars(copy.compact_covariance)
    assert copy.covariance == pytest.approx(found.covariance[:220, :220])


def test_a_covariance_that_is_given_replaces_the_factors():
    found = fitted(returns_of(30, 230))
    assert replace(found, covariance=4 * np.eye(230)).sd.tolist() == [2] * 230
    assert Estimates(assets=("A",), mean=np.ones(1), covariance=np.eye(1)).covariance.tolist() == [[1]]
