"""The processor time that each lesson's experiment and figures take when a control moves to a new value."""

import time
from statistics import median

from plotly.io import to_json

from engine.lessons.controls import Control, Menu, Value
from engine.lessons.experiment import EXPERIMENTS, conduct, controls_of
from engine.plots.lessons import lesson_chart


def ends(control: Control) -> list[Value]:
    options: list[Value] = list(control.options) if isinstance(control, Menu) else [control.least, control.most]
    return [value for value in (options[0], options[-1]) if value != control.first]


def milliseconds(experiment: str, **values: Value) -> float:
    started = time.process_time()
    for plot in conduct(experiment, **values).plots:
        to_json(lesson_chart(plot).figure, validate=False)
    return 1000 * (time.process_time() - started)


def main() -> None:
    print(f"{'ms':18}{'first':>8}{'median':>8}{'slowest':>8}")
    for name in EXPERIMENTS:
        first = milliseconds(name)
        moves = [milliseconds(name, **{key: end}) for key, each in controls_of(name).items() for end in ends(each)]
        print(f"{name:18}{first:8.0f}{median(moves):8.0f}{max(moves):8.0f}")


if __name__ == "__main__":
    main()
