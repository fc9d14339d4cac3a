"""What every test shares: no network, the reference data, and no skipping in CI."""

import ipaddress
import os
import socket
import sys
from pathlib import Path

import curl_cffi
import pytest

from engine.lessons import folders
from engine.plugins import registry


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    connect = socket.socket.connect

    def loopback_only(self, address):
        if isinstance(address, tuple) and address[0] != "localhost" and not _is_loopback(address[0]):
            pytest.fail(f"A test tried to reach {address[0]}")
        return connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", loopback_only)
    # yfinance's own client is libcurl, which does not use Python's sockets.
    monkeypatch.setattr(curl_cffi.Curl, "perform", lambda *_, **__: pytest.fail("A test tried to use libcurl"))


def _is_loopback(host):
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


@pytest.fixture(scope="session")
def reference():
    """The folder of published data sets."""
    folder = os.environ.get("FRONTIER_LAB_REFERENCE_DATA")
    if not folder:
        pytest.skip("FRONTIER_LAB_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder).resolve()


def pytest_itemcollected(item):
    if "chromium" in item.fixturenames:
        item.add_marker("slow")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """Streamlit makes a page the main module, which a worker process started by a later test would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(autouse=True)
def nothing_left_registered(monkeypatch):
    """What a test or an example in the docs registers ends with it."""
    monkeypatch.setattr(registry, "_plugins", {})
    monkeypatch.setattr(folders, "_added", [])
