"""A small homework, and students who work it out from the figures that they see."""

import math
from datetime import UTC, datetime

from engine.homework.bank import read_bank
from engine.homework.homework import Homework
from engine.homework.sheet import write_sheet

WEEK_3 = Homework(
    title="Week 3", exercises=("two-assets.volatility", "risk-free.sharpe-ratio"), tolerance=0.01, mode="assignment"
)


def solved(volatility, sharpe):
    """From each question's figures, in the order shown."""
    (w, s, b, rho), (mean, sd, rf) = volatility, sharpe
    variance = (w * s) ** 2 + ((1 - w) * b) ** 2 + 2 * w * (1 - w) * rho * s * b
    return [round(100 * math.sqrt(variance), 2), round((mean - rf) / sd, 3)]


def sheet(student, marks=(True, True), homework=WEEK_3, hour=9):
    """Each of `marks` is True for a right answer, False for one that is 5% off, or None for a blank."""
    questions = homework.questions(student, read_bank())
    answers = solved(*(question.figures.values() for question in questions))
    typed = {
        question.name: None if right is None else answer * (1 if right else 1.05)
        for question, answer, right in zip(questions, answers, marks, strict=True)
    }
    return write_sheet(homework, student, questions, typed, datetime(2026, 3, 2, hour, tzinfo=UTC))
