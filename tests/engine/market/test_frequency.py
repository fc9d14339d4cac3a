import pandas as pd
import pytest

from engine.market.frequency import detect_frequency, period_ends, periods_per_year


@pytest.mark.parametrize(
    ("rule", "frequency", "yearly"),
    [
        ("B", "daily", 252),
        ("D", "daily", 365),
        (pd.offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu"), "daily", 252),
        ("W-SUN", "weekly", 52),
        ("BME", "monthly", 12),
        ("MS", "monthly", 12),
        ("QE", "quarterly", 4),
        ("YE", "yearly", 1),
    ],
)
def test_the_spacing_of_dates_gives_the_frequency_and_the_year(rule, frequency, yearly):
    dates = pd.date_range("2001-01-01", periods=40, freq=rule)
    assert detect_frequency(dates) == frequency
    assert periods_per_year(dates, frequency) == yearly


def test_a_long_closure_leaves_daily_data_daily():
    assert detect_frequency(pd.bdate_range("2001-01-01", periods=400).delete(slice(20, 380))) == "daily"


def test_a_period_ends_on_its_last_trading_day():
    dates = pd.bdate_range("2024-03-18", "2024-04-05").drop("2024-03-29")
    assert list(period_ends(dates, "weekly").strftime("%m-%d")) == ["03-22", "03-28", "04-05"]
    assert list(period_ends(dates, "monthly").strftime("%m-%d")) == ["03-28", "04-05"]
