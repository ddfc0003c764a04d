import socket
from types import SimpleNamespace

import psutil
import pytest
import streamlit as st

from fusion_ui.server.addresses import app_urls


@pytest.mark.parametrize(
    ("host", "base_path", "expected"),
    [
        ("127.0.0.1", "", ["http://localhost:8600"]),
        ("192.0.2.7", "/a/b/", ["http://192.0.2.7:8600/a/b"]),
        ("::1", "", ["http://[::1]:8600"]),
        ("0.0.0.0", "a", ["http://localhost:8600/a", "http://192.0.2.7:8600/a"]),
    ],
)
def test_the_urls_are_where_the_app_listens(host, base_path, expected, monkeypatch):
    options = {"server.address": host, "server.port": 8600, "server.baseUrlPath": base_path}
    cards = {
        address: [SimpleNamespace(family=socket.AF_INET, address=address)]
        for address in ("127.0.0.1", "192.0.2.7")
    }
    monkeypatch.setattr(st, "get_option", options.get)
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: cards)
    assert app_urls() == expected
