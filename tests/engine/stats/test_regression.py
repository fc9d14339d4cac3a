import numpy as np
import pytest
import statsmodels.api as sm

from engine.stats.regression import Regression, collinear


@pytest.mark.parametrize(("periods", "lags"), [(8, 2), (99, 3), (100, 4), (2500, 8)])
def test_every_series_agrees_with_statsmodels(periods, lags):
    random = np.random.default_rng(periods)
    x = random.normal(0.01, [0.04, 0.02, 1e-4], (periods, 3))
    noise = random.standard_t(4, (periods + 1, 4)) * 0.02
    y = x @ random.normal(size=(3, 4)) + noise[1:] + 0.5 * noise[:-1]
    ours = Regression(y, x)
    for i in range(4):
        theirs = sm.OLS(y[:, i], sm.add_constant(x)).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
        assert ours.coefficients[i] == pytest.approx(theirs.params, rel=1e-8)
        assert ours.t_values[i] == pytest.approx(theirs.tvalues, rel=1e-7)
        assert ours.r_squared[i] == pytest.approx(theirs.rsquared)


def test_an_exact_fit_has_no_t_values_and_a_steady_series_no_r_squared():
    x = np.random.default_rng(0).normal(size=(30, 2))
    fit = Regression(np.column_stack([2 * x[:, 0], np.full(30, 0.01)]), x)
    assert fit.coefficients == pytest.approx(np.array([[0, 2, 0], [0.01, 0, 0]]))
    assert np.isnan(fit.t_values).all()
    assert fit.r_squared == pytest.approx([1, np.nan], nan_ok=True)


def test_only_the_columns_of_a_steady_mix_are_collinear():
    x = np.random.default_rng(0).normal(size=(30, 3))
    assert not collinear(x).any()
    assert collinear(np.column_stack([x, 3 + x[:, 0] - x[:, 2]])).tolist() == [True, False, True, True]
