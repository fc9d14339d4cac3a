"""A dashboard on loopback, and Chromium to use it."""

import pytest

from benchmarks.dashboard import CHROMIUM, Visitor, browser, serve


@pytest.fixture(scope="session")
def server():
    with serve() as running:
        yield running


@pytest.fixture(scope="session")
def chromium():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with browser() as launched:
        yield launched


@pytest.fixture
def visit(chromium, server):
    """Opens a page by its path, as a new visitor. The test fails if it ends with a fault on show."""
    visitors = []

    def open_page(path="", **options):
        visitors.append(Visitor(chromium, server.address + path, **options))
        return visitors[-1]

    yield open_page
    faults = [fault for visitor in visitors for fault in visitor.faults()]
    for visitor in visitors:
        visitor.page.context.close()
    assert not faults
