"""The clock that Yahoo's downloads and cache go by."""

from datetime import UTC, datetime

import pytest

from engine.market.yahoo import quotes


@pytest.fixture
def set_clock(monkeypatch):
    return lambda moment: monkeypatch.setattr(quotes, "now", lambda: datetime.fromisoformat(moment).replace(tzinfo=UTC))
