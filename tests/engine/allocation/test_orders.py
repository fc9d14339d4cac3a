from itertools import product

import numpy as np
import pytest

from engine.allocation import Costs, plan_orders
from engine.core.errors import InputError


def test_a_sum_that_divides_evenly_is_spent_exactly():
    orders = plan_orders("AB", [0.6, 0.4], [30, 8], 1000)
    assert orders.shares.tolist() == [20, 50]
    assert orders.cash_left == 0


def test_holdings_are_traded_from_and_fees_come_out_of_the_sum():
    orders = plan_orders("ABC", [0.5, 0.5, 0], [10, 10, 10], 0, held=[50, 0, 52.5], costs=Costs(0.01, 2))
    assert orders.shares.tolist() == [0, 51, -52.5]
    assert orders.fees == pytest.approx([0, 7.1, 7.25])
    assert orders.cash_left == pytest.approx(525 - 510 - 14.35)


@pytest.mark.parametrize("seed", range(60))
def test_orders_are_whole_lots_and_never_overspend(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 12)
    weights = random.dirichlet(np.ones(count)) * (random.random(count) < 0.8)
    weights[0] -= 0.3 * (seed % 3 == 0)
    weights[-1] += (1 - weights.sum()) * (seed % 2)
    prices, lots = random.uniform(1, 400, count), random.choice([1, 10, 100], count)
    held, cash = random.integers(0, 3, count) * lots, 10 ** random.uniform(3, 7)
    orders = plan_orders([str(i) for i in range(count)], weights, prices, cash, held, lots, Costs(0.002, 5))
    paid = orders.shares @ prices + 0.002 * np.abs(orders.shares) @ prices + 5 * np.count_nonzero(orders.shares)
    assert not (orders.shares % lots).any()
    assert orders.cash_left == pytest.approx(cash - paid)
    assert orders.cash_left >= 0
    assert np.abs(orders.values - weights * orders.wealth).max() <= 1.1 * (lots * prices).max() + 5 * count


def test_orders_are_nearly_always_the_best_that_brute_force_finds():
    random, best_found = np.random.default_rng(0), 0
    every = np.array(list(product(range(21), repeat=3)))
    for _ in range(50):
        weights, prices = random.dirichlet(np.ones(3)), random.uniform(50, 300, 3)

        def error(shares, weights=weights, prices=prices):
            return ((shares * prices - 1000 * weights) ** 2).sum(axis=-1) + (1000 - shares @ prices) ** 2

        best = error(every[every @ prices <= 1000]).min()
        best_found += error(plan_orders("ABC", weights, prices, 1000).shares) <= best + 1e-6
    assert best_found >= 45


def test_only_weights_above_the_whole_sum_borrow():
    assert plan_orders("A", [1.5], [7], 1000).cash_left == 1000 - 7 * 214


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"prices": [10, np.nan]}, "price above zero for B"), ({"lots": 0}, "lot of A and B"), ({"cash": -5}, "nothing")],
)
def test_a_mistake_in_an_order_is_named(keys, words):
    with pytest.raises(InputError, match=words):
        plan_orders(**{"assets": "AB", "weights": [0.5, 0.5], "prices": [10, 10], "cash": 100} | keys)
