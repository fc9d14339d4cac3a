import numpy as np
import pandas as pd
import pytest

from engine.core.errors import DataError
from engine.market.files import AmbiguousFile


def returns(frequency="B", deviation=0.01):
    moves = np.random.default_rng(1).normal(deviation / 20, deviation, (60, 2)).round(4)
    return pd.DataFrame(moves, pd.date_range("2015-01-01", periods=60, freq=frequency, name="Date"), ["A", "B"])


@pytest.mark.parametrize("scale", [1, 100])
@pytest.mark.parametrize(
    ("frequency", "deviation"), [("B", 0.003), ("B", 0.04), ("W", 0.03), ("ME", 0.05), ("YE", 0.2)]
)
def test_returns_come_back_from_the_market_as_fractions(frequency, deviation, scale, read):
    written = returns(frequency, deviation)
    reading = read((written * scale).round(6).to_csv())
    history = reading.market().history()
    assert reading.kind == "returns"
    assert (reading.values.to_numpy() == written.to_numpy()).all()
    assert list(history.dates) == list(written.index)
    np.testing.assert_allclose(history.returns, written, atol=1e-14)


def test_a_size_that_suits_both_units_is_asked_about(read):
    with pytest.raises(AmbiguousFile) as asked:
        read((returns("ME", 0.004) * 100).to_csv())
    assert asked.value.option == "unit"


def test_a_title_can_name_the_unit(read):
    written = returns("ME", 0.004)
    np.testing.assert_allclose(read("Returns in percent\n" + (written * 100).to_csv()).values, written)


def test_growth_factors_are_not_taken_for_prices(read):
    text = (1 + returns()).to_csv()
    with pytest.raises(AmbiguousFile):
        read(text)
    np.testing.assert_allclose(read(text, unit="factor").values, returns(), atol=1e-15)


def test_a_missing_return_is_never_a_zero(read):
    written = returns()
    written.iloc[:5, 0] = written.iloc[20, 1] = np.nan
    found = read(written.to_csv()).market().history().returns
    assert list(found.index) == list(written.dropna().index)
    np.testing.assert_allclose(found, written.dropna(), atol=1e-14)


def test_a_rate_is_no_asset_and_stays_as_written(read):
    rates = np.linspace(-0.5, 2, 60).round(2)
    for table in (returns(), 100 * (1 + returns()).cumprod()):
        market = read(table.assign(Bill=[f"{rate}%" for rate in rates]).to_csv(), other_columns=["Bill"]).market()
        assert market.assets == ("A", "B")
        assert market.column("Bill").dropna().tolist() == rates.tolist()


def test_a_small_steady_return_among_others_is_a_return(read):
    assert read(returns().assign(RF=0.0001).to_csv()).values["RF"].iloc[0] == 0.0001


def test_prices_beside_returns_are_refused(read):
    with pytest.raises(DataError, match=r'"A" and "B" .* returns or rates, but "C" prices'):
        read(returns().assign(C=np.linspace(50, 60, 60)).to_csv())


@pytest.mark.parametrize("level", [0.02, 3, 500])
def test_a_price_below_zero_is_refused_and_makes_no_returns_of_the_rest(level, read):
    prices = level * (1 + returns()).cumprod()
    prices.iloc[7, 1] *= -1
    with pytest.raises(DataError, match=r'row 9, column "B": on 2015-01-12, "B" has a price of .* above zero'):
        read(prices.to_csv())


def test_one_wrong_sign_among_a_few_small_prices_makes_no_returns(read):
    with pytest.raises(DataError, match="above zero"):
        read("Date,A\n2024-01-15,1.5\n2024-01-16,-1.6\n2024-01-17,1.55\n2024-01-18,1.58\n")


def test_fractions_under_a_heading_in_per_cent_are_asked_about(read):
    with pytest.raises(AmbiguousFile) as asked:
        read(returns().add_suffix(" (%)").to_csv())
    assert asked.value.option == "unit"


def test_a_loss_of_more_than_everything_is_refused(read):
    with pytest.raises(DataError, match="a loss of everything"):
        read((100 * returns()).to_csv(), unit="fraction")


def test_every_guess_can_be_set_and_is_then_no_guess(read):
    text = (100 * returns()).to_csv(sep=";", decimal=",", date_format="%d/%m/%Y")
    guessed = read(text)
    told = read(text, **{guess.option: guess.value for guess in guessed.guesses})
    assert {guess.option for guess in guessed.guesses} == {
        "separator",
        "layout",
        "decimal",
        "date_order",
        "values",
        "unit",
    }
    assert all(guess.sentence in guessed.market().notes for guess in guessed.guesses)
    assert (told.checksum, told.guesses) == (guessed.checksum, ())


def test_cumulative_returns_are_not_taken_for_each_periods(read):
    levels = (1 + returns() - returns().mean()).cumprod()
    text = (levels / levels.iloc[0] - 1).to_csv()
    with pytest.raises(DataError, match="cumulative"):
        read(text)
    assert read(text, values="returns").kind == "returns"


def test_returns_that_open_with_a_row_of_zeros_are_returns(read):
    assert read(returns().shift(fill_value=0).to_csv()).kind == "returns"


@pytest.mark.parametrize("as_prices", [True, False])
def test_a_months_last_day_and_its_last_trading_day_are_one_date(as_prices, read):
    moves = returns("ME", 0.05)
    written = 100 * (1 + moves).cumprod() if as_prices else moves
    table = pd.concat([written["A"], written["B"].set_axis(returns("BME").index)], axis=1, sort=True)
    history = read(table.to_csv()).market().history()
    assert history.returns.to_numpy() == pytest.approx(moves.to_numpy()[int(as_prices) :])
    assert not history.warnings


def test_a_months_first_day_and_its_last_stay_apart(read):
    prices = 100 * (1 + returns("ME")).cumprod()
    table = pd.concat([prices["A"], prices["B"].set_axis(returns("MS").index)], axis=1, sort=True)
    with pytest.raises(DataError, match="Give their prices on the same dates"):
        read(table.to_csv()).market().history()
