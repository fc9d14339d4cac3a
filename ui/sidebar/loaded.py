"""What the sidebar knows of the data, even while the other settings are at fault."""

from dataclasses import dataclass

from engine.market.assumptions import Assumptions
from engine.market.market import Market


@dataclass(frozen=True)
class Loaded:
    whole: Market | Assumptions | None
    """All that the origin holds; None where it could not be loaded."""
    assets: tuple[str, ...] = ()
    """The chosen ones."""

    @property
    def market(self) -> Market | None:
        return self.whole if isinstance(self.whole, Market) else None

    @property
    def no_history(self) -> str | None:
        """The reason to disable a setting that needs prices, if there is one."""
        return "Assumptions have no history of prices." if isinstance(self.whole, Assumptions) else None
