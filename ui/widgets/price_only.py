"""Says what "price only" means, on the pages that compare portfolios with such an index."""

from collections.abc import Collection

from engine.core.phrases import listing
from engine.market.market import Market

from . import show


def note(market: Market, shown: Collection[str | None]) -> None:
    """Nothing, unless one of the columns on show leaves out dividends."""
    if names := [name for name in market.price_only if name in shown]:
        show.note(
            f"“Price only” means no dividends: the returns of {listing(names)} leave them out, so a holder earned "
            "more than is shown."
        )
