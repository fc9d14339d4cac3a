"""The sidebar, the same on every page. The main choices are in view, and the rest in sections."""

from ..frame import state
from ..widgets import controls, show
from . import cash, constraints, data, estimates, optimizer, portfolio, risk, testing


def draw() -> None:
    loaded = data.draw()
    portfolio.draw(loaded)
    risk.draw(loaded)
    constraints.weights()
    cash.draw()
    optimizer.choose()
    if state.kind() == "optimizers":
        testing.switch(loaded)
    constraints.more(loaded)
    sections = [
        ("Frequency, benchmark, inflation", "assets", data.more),
        ("Estimates", "estimates", estimates.draw),
        ("Optimizer settings", "optimizer", optimizer.draw),
    ]
    for label, key, section in sections:
        box = controls.section(label, key)
        if box.open:
            with box, show.errors():
                section(loaded)
    controls.button("Reset all settings", state.reset, icon=":material/restart_alt:")
