"""Our routes on a real server, without Streamlit's pages."""

import socket
import threading
from contextlib import contextmanager

import requests
import uvicorn
from starlette.applications import Starlette

from fusion_ui.server.access import SECRET_HEADER
from fusion_ui.state import presence
from fusion_ui.state.visitor import Visitor

ORIGIN = "https://lab.example"


@contextmanager
def serving(routes):
    """Yields the server's address, with its closing slash."""
    server = uvicorn.Server(uvicorn.Config(Starlette(routes=routes), log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
        finally:
            server.should_exit = True
            thread.join()


class Tab:
    """A visitor, and their page's way to call a route. Use it in a `with` statement."""

    def __init__(self, url):
        self.url, self.visitor = url, Visitor()
        self.secret, self.visitor.origin = f"secret-of-{self.visitor.id}", ORIGIN

    def __enter__(self):
        presence.watch(self.secret, self.visitor)
        return self

    def __exit__(self, *_):
        self.leave()

    def leave(self):
        presence.release(self.secret)
        self.visitor.erase()

    def post(self, path, headers=(), **options):
        headers = {SECRET_HEADER: self.secret, "origin": ORIGIN, **dict(headers)}
        return request("POST", self.url + path, headers=headers, **options)


def request(method, url, **options):
    with requests.Session() as http:
        http.trust_env = False  # loopback, never a proxy
        return http.request(method, url, timeout=60, **options)
