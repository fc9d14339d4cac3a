"""Each bundled exercise is solved here another way, from nothing but the figures as the student reads them."""

import math
from statistics import NormalDist, geometric_mean

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from engine import InputError
from engine.homework.bank import read_bank
from engine.homework.exercise import Exercise
from engine.homework.formula import evaluate, with_numbers
from engine.homework.typed import read_answer
from engine.lessons.lesson import read_course

BANK = read_bank()


def read(text):
    return float(text.replace("−", "-").replace(",", "").removesuffix("%")) / (100 if text.endswith("%") else 1)


def covariance(sds, rho):
    return np.outer(sds, sds) * np.where(np.eye(len(sds)), 1, rho)


def risk(weights, sds, rho):
    return math.sqrt(np.array(weights) @ covariance(sds, rho) @ weights)


def argmin(cost):
    return minimize_scalar(cost, bounds=(0, 4), options={"xatol": 1e-10}).x


def tangency(premiums, matrix):
    holdings = np.linalg.solve(matrix, premiums)
    return holdings / holdings.sum()


def treynor_black(alpha, residual, beta, premium, market):
    matrix = np.outer([beta, 1], [beta, 1]) * market**2 + np.diag([residual**2, 0])
    return tangency([alpha + beta * premium, premium], matrix)[0]


def at_target(target, stocks, bonds, sd_stocks, sd_bonds, rho):
    return risk(np.linalg.solve([[stocks, bonds], [1, 1]], [target, 1]), [sd_stocks, sd_bonds], rho)


def implied(delta, w, sd_stocks, sd_bonds, rho):
    def utility_cost(premium):
        return argmin(lambda x: delta / 2 * risk([x, 1 - w], [sd_stocks, sd_bonds], rho) ** 2 - x * premium) - w

    return brentq(utility_cost, 0.001, 0.4)


def after_years(wealth, flow, rate, years):
    for _ in range(int(years)):
        wealth = (wealth + flow) * (1 + rate)
    return wealth


SOLUTIONS = {
    "two-assets.expected-return": lambda w, s, b: np.average([s, b], weights=[w, 1 - w]),
    "two-assets.volatility": lambda w, s, b, rho: risk([w, 1 - w], [s, b], rho),
    "two-assets.minimum-variance": lambda s, b, rho: argmin(lambda w: risk([w, 1 - w], [s, b], rho)),
    "diversification.equal-weights": lambda n, sd, rho: risk([1 / n] * int(n), [sd] * int(n), rho),
    "diversification.systematic-risk": lambda sd, rho: math.sqrt(covariance([sd, sd], rho)[0, 1]),
    "frontier.target-return": at_target,
    "frontier.three-assets": lambda a, b, s, t, g, rho: risk(
        [a, b, 1 - a - b], [s, t, g], np.array([[1, rho, 0], [rho, 1, 0], [0, 0, 1]])
    ),
    "risk-free.sharpe-ratio": lambda mean, sd, rf: np.polyfit([0, sd], [rf, mean], 1)[0],
    "risk-free.complete-portfolio": lambda a, mean, sd, rf: argmin(
        lambda y: a / 2 * (y * sd) ** 2 - y * mean - (1 - y) * rf
    ),
    "risk-free.tangency": lambda m, n, s, b, rho, rf: tangency([m - rf, n - rf], covariance([s, b], rho))[0],
    "risk-free.borrowing": lambda y, mean, lending, borrowing: y * (1 + mean) - (y - 1) * (1 + borrowing) - 1,
    "capm.beta": lambda sd, market, rho: argmin(lambda hedge: risk([1, -hedge], [sd, market], rho)),
    "capm.alpha": lambda forecast, beta, market, rf: forecast - np.polyval(np.polyfit([0, 1], [rf, market], 1), beta),
    "capm.capital-market-line": lambda sd, mean, market, rf: np.interp(sd, [0, market], [rf, mean]),
    "risk.value-at-risk": lambda value, mean, sd: (
        value - NormalDist(value * (1 + mean), value * sd).inv_cdf(0.04998491)
    ),
    "risk.expected-shortfall": lambda a, b, c: np.repeat([a, b, c], [1, 2, 6])[:5].mean(),
    "risk.sortino-ratio": lambda *r: np.mean(r) / np.sqrt(np.mean(np.minimum(r, 0) ** 2)),
    "estimation-error.standard-error": lambda sd, n: risk([1 / n] * int(n), [sd] * int(n), 0),
    "estimation-error.shrinkage": lambda own, grand, k: np.interp(k, [0, 1], [own, grand]),
    "views.implied-return": implied,
    "views.treynor-black": treynor_black,
    "search.mutation": lambda a, b, c, scale: np.dot([a, b, c], [1, scale, -scale]),
    "tracking.tracking-error": lambda fund, index, rho: risk([1, -1], [fund, index], rho),
    "options.protective-put": lambda price, strike, put, end: (max(strike, end) - price - put) / (price + put),
    "options.put-call-parity": lambda price, strike, call, rf: brentq(
        lambda put: (price + put - call) * (1 + rf) - strike, 0, 99
    ),
    "backtest-traps.trading-costs": lambda gross, share, cost: gross - sum([share * cost, share * cost] * 12),
    "backtest-traps.lucky-winner": lambda n, p: sum(p * (1 - p) ** earlier for earlier in range(int(n))),
    "growth.geometric-average": lambda *r: geometric_mean(1 + np.array(r)) - 1,
    "growth.volatility-drag": lambda mean, sd: mean - 0.5 * sd * sd,
    "growth.horizon": lambda sd, n: risk([1] * int(n), [sd] * int(n), 0),
    "factors.r-squared": lambda beta, market, e: 1 - (e / math.hypot(beta * market, e)) ** 2,
    "factors.arbitrage": lambda a, beta_a, b, beta_b, rf: a - np.interp(beta_a, [0, beta_b], [rf, b]),
    "factors.fama-french": lambda rf, *rest: rf + np.dot(rest[:3], rest[3:]),
    "performance.treynor-ratio": lambda mean, beta, sd, rf: np.polyfit([0, beta], [rf, mean], 1)[0],
    "performance.information-ratio": lambda mean, beta, e, market, rf: (mean - beta * market - (1 - beta) * rf) / e,
    "performance.m-squared": lambda mean, sd, market, sd_m, rf: ((mean - rf) / sd - (market - rf) / sd_m) * sd_m,
    "performance.attribution": lambda w, v, own, s, b: np.dot([w, 1 - w], [s, b]) - np.dot([v, 1 - v], [s, b]),
    "lifetime.real-return": lambda nominal, inflation: (nominal - inflation) / (1 + inflation),
    "lifetime.saving": lambda amount, rate, years: after_years(0, amount, rate, years),
    "lifetime.spending": lambda wealth, rate, years: brentq(lambda x: after_years(wealth, -x, rate, years), 0, wealth),
}


def test_every_bundled_exercise_is_sound_and_has_a_solution_here():
    assert not BANK.faults
    assert set(BANK.exercises) == set(SOLUTIONS)


@pytest.mark.parametrize("name", SOLUTIONS)
def test_the_answer_follows_from_the_figures_shown_and_differs_between_students(name):
    questions = [BANK.find(name).posed(name, f"student {number}") for number in range(20)]
    for question in questions:
        solved = SOLUTIONS[name](*(read(value) for _, value in question.listed))
        assert question.answer == pytest.approx(solved * (100 if question.unit else 1), rel=1e-5)
        assert question.accepts(read(question.answer_shown.removesuffix("%")), tolerance=0)
        assert not question.accepts(0, tolerance=0.2)
    assert len({round(question.answer, 6) for question in questions}) >= 12


@pytest.mark.parametrize("name", SOLUTIONS)
def test_each_line_of_the_working_is_true_as_it_is_written(name):
    for line in BANK.find(name).posed(name, "Ada").working():
        _, sum_shown, result = line.split(" = ")
        for sign, python in {"−": "-", "×": "*", "²": "**2", "^": "**", "√": "sqrt"}.items():
            sum_shown = sum_shown.replace(sign, python)
        assert eval(sum_shown, {"sqrt": math.sqrt}) == pytest.approx(read(result), rel=1e-4)


def exercise(formula="a * 2", span=(1, 9, 1), **more):
    given = {"a": {"label": "A", "range": span}}
    return Exercise.parse(
        {"title": "T", "ask": "?", "given": given, "steps": {"b": {"label": "B", "formula": formula}}} | more
    )


@pytest.mark.parametrize(
    ("typed", "tolerance", "right"),
    [(202, 0.01, True), (198, 0.01, True), (202.1, 0.01, False), (-200, 0.2, False), (None, 0.2, False),
     (200.005, 0, True), (200.006, 0, False)],
)  # fmt: skip
def test_an_answer_passes_within_the_tolerance_or_the_rounding_asked_for(typed, tolerance, right):
    assert exercise(span=(100, 100, 1)).posed("t", "").accepts(typed, tolerance) is right


def test_draws_reach_both_ends_of_a_range_and_stay_on_its_steps():
    drawn = {exercise(span=(0.1, 0.4, 0.1)).posed("t", str(seed)).figures["a"] for seed in range(60)}
    assert drawn == {0.1, 0.2, 0.3, 0.4}


def test_figures_are_drawn_again_until_the_steps_work_and_the_requirements_hold():
    awkward = exercise("sqrt(a) / (a - 1)", (-2, 3, 1), require=["a < 3"])
    assert {awkward.posed("t", str(seed)).figures["a"] for seed in range(40)} == {0, 2}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"formula": "a * c"}, "'c' is not defined"),
        ({"formula": "a *"}, "cannot be worked out"),
        ({"formula": "a.real"}, "cannot be worked out"),
        ({"formula": "open(a)"}, "'open' not defined"),
        ({"formula": "a; 3"}, "one line of arithmetic"),
        ({"formula": "9^9^9^9"}, "none of 1,000 draws"),
        ({"require": ["a > 10"]}, '"a > 10" does not hold'),
        ({"span": (9, 1, 1)}, r"should be \[lowest, highest, step\]"),
        ({"given": {"b": {"label": "B", "range": [1, 2, 1]}}}, '"b" is already taken'),
    ],
)
def test_a_slip_in_an_exercise_is_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        exercise(**changes).posed("t", "")


def test_powers_bind_as_they_do_on_paper():
    assert evaluate("-a^2 + 2 * 3^2", {"a": 2}) == 14
    assert with_numbers("a^2*b^25 - 1e3", {"a": -2, "b": 1234567.8}) == "(−2)² × 1234568^25 − 1e3"


def test_the_topics_are_the_lessons_in_their_order():
    lessons = [(name, lesson.title) for name, lesson in read_course().lessons.items()]
    assert [(name, topic.title) for name, topic in BANK.topics.items()] == lessons


@pytest.mark.parametrize(
    ("text", "decimals", "number"),
    [("21,69", 2, 21.69), ("−2.40", 2, -2.4), (" .5", 2, 0.5), ("0,230", 3, 0.23), ("1.250", 3, 1.25), (" ", 2, None),
     ("38,376", 0, 38376), ("$1,250.50", 2, 1250.5), ("1.250,50", 2, 1250.5), ("1 234 567", 0, 1234567),
     ("1,234,567", 2, 1234567), ("+7", 2, 7)],
)  # fmt: skip
def test_an_answer_is_read_as_people_write_numbers(text, decimals, number):
    assert read_answer(text, False, decimals) == number


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1,250", "1250 or 1.250"), ("35%", "not in per cent"), ("1/3", "not a number"), ("nan", "not a number"),
     ("1,2,3", "not a number"), ("$", "not a number"), ("9" * 400, "not a number")],
    ids=lambda text: text[:12],
)  # fmt: skip
def test_a_doubtful_answer_is_queried(text, cause):
    with pytest.raises(InputError, match=cause):
        read_answer(text, False, 2)
