"""The arithmetic in an exercise's file, such as "sqrt(w^2 * variance)"."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from statistics import NormalDist

import numpy as np
from simpleeval import InvalidExpression, SimpleEval

from ..core.errors import StudyError

FUNCTIONS: Mapping[str, Callable[..., float]] = {
    "sqrt": math.sqrt,
    "ln": math.log,
    "exp": math.exp,
    "abs": abs,
    "min": min,
    "max": max,
    "N": NormalDist().cdf,
}
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_SYNTAX = (ast.Expr, ast.Constant, ast.Name, ast.UnaryOp, ast.BinOp, ast.Compare, ast.Call)
_NAME = re.compile(r"\b[^\W\d]\w*")


def evaluate(formula: str, values: Mapping[str, float]) -> float:
    """A comparison gives 1 or 0."""
    calculator = SimpleEval(dict(_OPERATORS), dict(FUNCTIONS), dict(values))
    calculator.nodes = {kind: calculator.nodes[kind] for kind in _SYNTAX}
    try:
        if re.search(r"""[;\n#"']""", formula):
            raise SyntaxError("it must be one line of arithmetic")
        value = float(calculator.eval(formula.replace("^", "**")))
    except (InvalidExpression, SyntaxError, ArithmeticError, TypeError, ValueError, RecursionError) as error:
        raise StudyError(f'the formula "{formula[:100]}" cannot be worked out: {str(error)[:200]}.') from error
    if not math.isfinite(value):
        raise StudyError(f'the formula "{formula[:100]}" gives no finite number.')
    return value


def with_numbers(formula: str, values: Mapping[str, float]) -> str:
    """The formula as one would write it out by hand: "√(0.4² × 0.09)"."""

    def number(name: re.Match[str]) -> str:
        if name[0] not in values:
            return name[0].replace("sqrt", "√")
        return f"({decimal(values[name[0]])})" if values[name[0]] < 0 else decimal(values[name[0]])

    text = re.sub(r"\s*\^\s*2(?![\d.])", "²", _NAME.sub(number, formula).replace("**", "^"))
    return re.sub(r"\s*\*\s*", " × ", text).replace("-", "−")


def decimal(value: float) -> str:
    """At least six significant digits, with no exponent."""
    digits = max(6, len(f"{abs(value):.0f}"))
    return np.format_float_positional(round(value, 14) + 0.0, digits, fractional=False, trim="-").replace("-", "−")
