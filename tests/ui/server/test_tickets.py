import time
from concurrent.futures import ThreadPoolExecutor

import anyio
from starlette.responses import Response

from fusion_ui.server.tickets import Tickets


def ask(server, route, cookie=b""):
    """The status and headers of the answer."""
    sent = []

    async def send(message):
        sent.append(message)

    scope = {"type": "http", "path": f"/a/b/_stcore/{route}", "headers": [(b"cookie", cookie)]}
    with ThreadPoolExecutor() as thread:  # Playwright may have this one's event loop
        thread.submit(anyio.run, server, scope, None, send).result()
    return sent[0]["status"], dict(sent[0]["headers"])


def test_a_ticket_holds_for_a_minute_and_only_where_it_was_given(monkeypatch):
    server, other = Tickets(Response(), "/a/b"), Tickets(Response(), "/a/b")
    ticket = ask(server, "health")[1][b"set-cookie"].partition(b";")[0]
    assert ask(server, "ticket", ticket)[0] == 204
    assert ask(other, "ticket", ticket)[0] == 401
    assert ask(server, "ticket", b"fusion_ticket=\xff.\xfe.\xfd")[0] == 401
    later = time.time() + 62
    monkeypatch.setattr(time, "time", lambda: later)
    assert ask(server, "ticket", ticket)[0] == 401
