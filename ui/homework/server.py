"""What homework needs to know of the server: its address for students, and whether this visitor sits at it."""

from urllib.parse import urlsplit

import streamlit as st

from engine.cli.serve import local_addresses


def _serves_a_classroom() -> bool:
    return bool(st.get_option("server.address") == "0.0.0.0")


def is_private(address: str) -> bool:
    return urlsplit(address).hostname in ("localhost", "127.0.0.1", "::1")


def page_address() -> str:
    """A teacher who serves a classroom may have opened it as localhost, which is of no use to the class."""
    address = urlsplit(st.context.url or f"http://localhost:{st.get_option('server.port')}/Homework")
    if _serves_a_classroom() and is_private(address.geturl()):
        address = address._replace(netloc=f"{st.get_option('browser.serverAddress')}:{st.get_option('server.port')}")
    return address._replace(query="", fragment="").geturl()


def visitor_may_mark() -> bool:
    """Marking shows the right answers, so a student must not be able to mark their own sheet on the class's server."""
    return not _serves_a_classroom() or st.context.ip_address in (None, *local_addresses())
