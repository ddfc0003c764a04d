"""Where the app can be reached, found without asking another host."""

import socket
from ipaddress import ip_address

import psutil
import streamlit as st

_EVERY_ADDRESS = ("", "0.0.0.0", "::")


def app_urls() -> list[str]:
    """The running app's addresses. The first is the one for a browser on this machine."""
    host = st.get_option("server.address") or ""
    hosts = ["localhost", *_network_addresses()] if host in _EVERY_ADDRESS else [host]
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    port = st.get_option("server.port")
    return [f"{scheme}://{_in_url(each)}:{port}{base_path()}" for each in hosts]


def base_path() -> str:
    """The path that the app is served under, such as "/fusion", or else ""."""
    return "".join(f"/{part}" for part in st.get_option("server.baseUrlPath").split("/") if part)


def network_address() -> str | None:
    """This machine's first address on a network, if it has one."""
    return next(iter(_network_addresses()), None)


def _network_addresses() -> list[str]:
    return [
        each.address
        for card in psutil.net_if_addrs().values()
        for each in card
        if each.family == socket.AF_INET and not _is_local(each.address)
    ]


def _is_local(address: str) -> bool:
    return ip_address(address).is_loopback or ip_address(address).is_link_local


def _in_url(host: str) -> str:
    if host == "127.0.0.1":
        return "localhost"
    return f"[{host}]" if ":" in host else host
