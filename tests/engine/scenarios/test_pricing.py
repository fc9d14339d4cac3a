import numpy as np
import pytest
from scipy import integrate, stats

from engine.scenarios.pricing import black_scholes, delta, forward, implied_volatility, payoff


@pytest.mark.parametrize(
    ("kind", "terms", "published"),
    [
        # Hull, Options, Futures, and Other Derivatives: the stock example, and the index example with dividends.
        ("call", (42, 40, 0.5, 0.2, 0.1), 4.76),
        ("put", (42, 40, 0.5, 0.2, 0.1), 0.81),
        ("call", (930, 900, 2 / 12, 0.2, 0.08, 0.03), 51.83),
        ("call", (100, 100, 1, 0.2, 0.05), 10.45),
        ("put", (100, 100, 1, 0.2, 0.05), 5.57),
    ],
)
def test_prices_match_textbook_values(kind, terms, published):
    assert black_scholes(kind, *terms) == pytest.approx(published, abs=0.005)


def random_terms(seed):
    rng = np.random.default_rng(seed)
    return rng.uniform([50, 50, 0.05, 0.1, -0.02, 0], [150, 150, 3, 0.8, 0.1, 0.05]).tolist()


@pytest.mark.parametrize("seed", range(10))
def test_put_call_parity_holds(seed):
    spot, strike, years, _, rate, dividends = terms = random_terms(seed)
    difference = black_scholes("call", *terms) - black_scholes("put", *terms)
    assert difference == pytest.approx(spot * np.exp(-dividends * years) - strike * np.exp(-rate * years), abs=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_a_put_costs_its_discounted_payoff_under_the_lognormal(seed):
    spot, strike, years, sd, rate, dividends = terms = random_terms(seed)
    law = stats.lognorm(sd * years**0.5, scale=spot * np.exp((rate - dividends - sd**2 / 2) * years))
    mean = integrate.quad(lambda price: (strike - price) * law.pdf(price), 0, strike)[0]
    assert black_scholes("put", *terms) == pytest.approx(np.exp(-rate * years) * mean, rel=1e-6)


@pytest.mark.parametrize("kind", ["put", "call"])
def test_delta_is_the_slope_of_the_price(kind):
    spot, *rest = random_terms(1)
    slope = (black_scholes(kind, spot + 1e-4, *rest) - black_scholes(kind, spot - 1e-4, *rest)) / 2e-4
    assert delta(kind, spot, *rest) == pytest.approx(slope, abs=1e-7)


def test_at_the_forward_a_put_and_a_call_cost_the_same():
    terms = (100, forward(100, 2, 0.05, 0.02), 2, 0.3, 0.05, 0.02)
    assert black_scholes("put", *terms) == pytest.approx(black_scholes("call", *terms))


def test_with_no_time_left_the_price_is_the_payoff():
    assert black_scholes("put", [80, 100, 120], 100, 0, 0.2).tolist() == [20, 0, 0]
    assert payoff("call", [80, 100, 120], 100).tolist() == [0, 0, 20]


def test_a_premium_implies_a_volatility_unless_it_is_an_arbitrage():
    assert implied_volatility("call", 42, 40, 0.5, 4.76, 0.1) == pytest.approx(0.2, abs=1e-3)
    assert implied_volatility("call", 42, 40, 0.5, 1.0, 0.1) is None
    assert implied_volatility("put", 42, 40, 0.5, 41.0) is None
