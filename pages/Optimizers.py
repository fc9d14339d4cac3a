"""The Optimizers page."""

from collections.abc import Callable

from engine.study.kinds.optimizers import RaceResult
from ui.frame import shell, state
from ui.optimizers import animation, lineup, other_measure, results, suite, tuning
from ui.running import work
from ui.widgets import show

OPENING = {
    "race.optimizers": ["de", "jade", "pso", "random"],
    "race.seeds": 6,
    "race.map_seeds": 2,
    "optimizer.evaluations": 1000,
    "frontier.points": 8,
    "frontier.split": 0.7,
}

with shell.page("Optimizers", OPENING):
    lineup.draw()
    result = None
    with show.errors():
        result = work.run(suite.own_race(state.study()), RaceResult)
        results.overview(result)

    def after_race(draw: Callable[[RaceResult], None]) -> Callable[[], None]:
        return lambda: draw(result) if result and result.race.entries else show.note("This needs a finished race.")

    suite.open_on_arrival()
    show.tabs(
        {
            "Scoreboard": after_race(results.scoreboard),
            "Convergence": after_race(results.convergence),
            "Precision": after_race(results.precisions),
            suite.TAB: suite.draw,
            "Weights": after_race(results.weights),
            "Animation": after_race(animation.draw),
            "Tuning maps": tuning.draw,
            "Other measures": after_race(other_measure.draw),
            "Out of sample": after_race(results.out_of_sample),
        }
    )
