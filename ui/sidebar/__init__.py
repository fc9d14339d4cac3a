"""The sidebar, the same on every page: data, risk, constraints, estimates and optimizer."""

from .. import controls, show, state
from . import constraints, data, estimates, optimizer, risk, testing


def draw() -> None:
    loaded = data.draw()
    risk.draw(loaded)
    constraints.draw(loaded)
    testing.draw(loaded)
    for label, key, section in [("Estimates and cash", "estimates", estimates), ("Optimizer", "optimizer", optimizer)]:
        box = controls.section(label, key)
        if box.open:
            with box, show.errors():
                section.draw(loaded)
    controls.button("Reset all settings", state.reset, icon=":material/restart_alt:")
