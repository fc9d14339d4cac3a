"""The Kelly portfolio, beside the frontier that it starts from: `make bench NAME=kelly`."""

from typing import Any

from threadpoolctl import threadpool_limits

import engine
from engine.frontier.kelly import max_growth

from .common import peak_megabytes, print_table, timed

CASES: list[tuple[int, str, dict[str, Any]]] = [
    (20, "Long only", {}),
    (20, "Up to 300% invested", {"budget": (0, 3), "max_weight": 3}),
    (500, "Weights from −5% to 10%", {"min_weight": -0.05, "max_weight": 0.1}),
    (5000, "Long only", {}),
]


def row(stocks: int, title: str, constraints: dict[str, Any]) -> list[str]:
    data = {"dataset": "synthetic", "synthetic": {"stocks": stocks, "years": 5}}
    problem = engine.run({"kind": "frontier", "data": data, "constraints": constraints}).frontier.problem  # type: ignore[attr-defined]
    repeats = 9 if stocks < 100 else 2
    traced, frontier = timed(lambda: engine.trace_frontier(problem), repeats)
    solved, found = timed(lambda: max_growth(problem, frontier.points), repeats)
    status = found.portfolio.status if found.portfolio else "none"
    return [f"{stocks:,}", title, f"{traced:.3f}", f"{solved:.3f}", f"{solved / traced:.1f}×", status]


def main() -> None:
    with threadpool_limits(1):
        print_table(["Stocks", "Limits", "Frontier (s)", "Kelly (s)", "Ratio", "Status"], (row(*one) for one in CASES))
    print(f"\nThe process peaks at {peak_megabytes():.0f} MB.")


if __name__ == "__main__":
    main()
