"""What the controls know of the data, even while other settings are at fault. The page shows any mistake."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.core.errors import InputError
from engine.market.assumptions import Assumptions
from engine.market.market import Market
from engine.study import Study
from engine.study.data import DataSettings

from ..frame import state
from ..running import sources


@dataclass(frozen=True)
class Loaded:
    whole: Market | Assumptions | None
    """All that the origin holds; None where it could not be loaded."""
    others: tuple[str, ...] = ()
    """The columns that hold rates or volatilities."""
    error: InputError | None = None

    @property
    def long_names(self) -> Mapping[str, str]:
        return self.market.long_names if self.market else {}

    @property
    def columns(self) -> list[str]:
        """Those that can be assets."""
        names = self.market.table.columns.tolist() if self.market else self.whole.assets if self.whole else ()
        left_out = (*self.others, state.get("data.inflation"))
        return [name for name in names if name not in left_out]

    @property
    def usual_assets(self) -> list[str]:
        factors = [name for name in state.get("data.factors") or () if name not in (state.get("data.tickers") or ())]
        left_out = (*self.others, *factors, state.get("data.inflation"), state.get("data.benchmark"))
        return [name for name in self.whole.assets if name not in left_out] if self.whole else []

    @property
    def assets(self) -> tuple[str, ...]:
        """The chosen ones."""
        return tuple(state.get("data.assets") or self.usual_assets)

    @property
    def benchmark(self) -> str | None:
        chosen = state.get("data.benchmark")
        return None if chosen == "none" else chosen or (self.market.benchmark if self.market else None)

    @property
    def market(self) -> Market | None:
        return self.whole if isinstance(self.whole, Market) else None

    @property
    def no_history(self) -> str | None:
        """The reason to disable a setting that needs prices, if there is one."""
        return "Assumptions have no history of prices." if isinstance(self.whole, Assumptions) else None


def load() -> Loaded:
    try:
        others = state.study().other_columns
    except InputError:
        others = (rate,) if isinstance(rate := state.get("estimates.risk_free"), str) else ()
    try:
        return Loaded(sources.whole_data(DataSettings.parse(state.table("data")), others), others)
    except InputError as error:
        return Loaded(None, others, error)


def chosen_market() -> Market | None:
    """The prices, cut to the assets, dates and frequency."""
    tables = {"data": state.table("data"), "estimates": {"risk_free": state.get("estimates.risk_free")}}
    try:
        data = sources.source(Study.parse({"kind": state.kind(), **tables})).data
    except InputError:
        return None
    return data if isinstance(data, Market) else None
