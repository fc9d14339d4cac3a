import numpy as np
import pytest

import engine
from engine.plots.trades import TradeTerms, plan_trades
from engine.study.portfolio import Holdings

PRICES = {"Dear": 1700.0, "Kept": 20.0, "Sold": 30.0}
HELD = Holdings({"Kept": 0.5, "Sold": 0.5})


def trades_to(targets, quoted=PRICES, **terms):
    return plan_trades(list(PRICES), np.array(targets), HELD, quoted, TradeTerms.parse(terms))


def test_weights_alone_are_not_rounded_to_lots_on_a_made_up_sum():
    table = trades_to([0.1, 0.5, 0.4], fee=0).table
    assert table.frame["After"].tolist() == pytest.approx([0.1, 0.5, 0.4])
    assert table.frame["Shares"][0] == pytest.approx(1000 / 1700, abs=1e-4)
    assert table.label == "On 10,000, unrounded"


@pytest.mark.parametrize("quoted", [PRICES, dict.fromkeys(PRICES, np.nan)])
@pytest.mark.parametrize("value", [None, 1e5, 1e7])
def test_a_holding_at_its_target_gets_no_order_and_the_rest_pay_the_fees(quoted, value):
    found = trades_to([0.1, 0.5, 0.4], quoted, value=value, fee=0.01, fixed_fee=5).rebalancing
    assert np.sign(found.amounts).tolist() == [1, 0, -1]
    assert found.fees.sum() == pytest.approx(0.01 * np.abs(found.amounts).sum() + 10)
    assert -1e-5 < found.cash_left == pytest.approx(-found.amounts.sum() - found.fees.sum(), abs=1e-3)
    assert found.cash_left < PRICES["Dear"]
    assert not trades_to([0, 0.5, 0.5], quoted, value=value, fixed_fee=5).rebalancing.amounts.any()


def test_whole_lots_that_miss_a_target_by_much_say_so():
    assert trades_to([0.1, 0.5, 0.4], value=10_000, fee=0).table.label.startswith("Whole lots leave")
    assert trades_to([0.1, 0.5, 0.4], value=1e7).table.label is None
    orders = engine.plan_orders({"Dear": 0.1}, PRICES, cash=10_000)
    assert "Whole lots leave Dear at 17.0%, not 10.0%" in repr(orders)


def test_weights_are_not_taken_for_shares_unless_the_lots_are_fractions():
    with pytest.raises(engine.InputError, match="holdings count shares"):
        engine.plan_orders({"Kept": 1}, PRICES, cash=100, holdings=HELD.weights)
    assert engine.plan_orders({"Kept": 1}, PRICES, holdings=HELD.weights, lots=0.25).shares.tolist() == [0.75, -0.5]
