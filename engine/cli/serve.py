"""Starts the dashboard."""

import runpy
import socket
import sys
from pathlib import Path

from ..plugins.aliases import answer_to_both_names

_APP = Path(__file__).resolve().parents[2] / "app.py"


def command(port: int | None, classroom_address: str | None) -> list[str]:
    flags = [f"--server.port={port}"] if port else []
    if classroom_address:
        # Given an address to show, Streamlit asks no outside service for one.
        flags += ["--server.address=0.0.0.0", f"--browser.serverAddress={classroom_address}"]
        flags += ["--client.showErrorDetails=type", "--server.maxUploadSize=20"]
    return ["streamlit", "run", str(_APP), *flags]


def local_addresses() -> list[str]:
    """This machine's addresses on its networks, as its own interfaces report them."""
    import psutil

    every = (entry for entries in psutil.net_if_addrs().values() for entry in entries if entry.family == socket.AF_INET)
    return [entry.address for entry in every if not entry.address.startswith(("127.", "169.254."))]


def serve(port: int | None = None, classroom: bool = False) -> int:
    addresses = (local_addresses() or ["localhost"]) if classroom else []
    if classroom:
        print(
            f"Serving the local network, at {' and '.join(addresses)}. There is no login: anyone who can reach this "
            "machine can use the dashboard, and nothing is encrypted.",
            file=sys.stderr,
            flush=True,
        )
    # In this process, whose libraries are loaded already, the first page comes most of a second sooner.
    answer_to_both_names()  # The pages import `engine`, and must find the plug-ins that were loaded here.
    sys.argv = command(port, next(iter(addresses), None))
    runpy.run_module("streamlit", run_name="__main__")
    return 0
