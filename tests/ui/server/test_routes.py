import threading
from urllib.parse import unquote

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from fusion_core import FusionError
from fusion_ui.server import routes
from fusion_ui.server.access import SECRET_HEADER
from tests.ui.server.serving import ORIGIN, Tab, serving

may_finish = threading.Event()


def echo(visitor, call):
    return {"visitor": visitor.id, "body": call.body.decode(), **call.params}


def fail(_visitor, call):
    raise (FusionError if call.body else KeyError)("Too long.")


def slow(_visitor, call):
    may_finish.wait(60)
    return routes.file_response(call.params["name"], b"content")


async def greet(visitor, socket):
    await socket.send_text(visitor.id)


@pytest.fixture(scope="module")
def url():
    own = [
        routes.route("/echo/{word}", echo, max_bytes=5),
        routes.route("/fail", fail),
        routes.route("/slow", slow),
        routes.socket_route("greet", greet),
    ]
    with serving([*own, *routes.ROUTES]) as url:
        yield url


@pytest.fixture
def tabs(url):
    with Tab(url) as one, Tab(url) as other:
        yield one, other


def greeting(tab, subprotocols, origin=ORIGIN):
    address = tab.url.replace("http", "ws") + "sockets/greet"
    try:
        with connect(address, subprotocols=subprotocols, origin=origin, proxy=None) as socket:
            return socket.recv(60)
    except InvalidStatus as refusal:
        return refusal.response.status_code


def test_each_request_reaches_its_own_visitor(tabs):
    for tab in tabs:
        answer = tab.post("echo/a?more=b", data=b"12345")
        assert answer.json() == {
            "visitor": tab.visitor.id,
            "body": "12345",
            "word": "a",
            "more": "b",
        }
        assert answer.headers["cache-control"] == "no-store"
        assert greeting(tab, ["fusion", tab.secret]) == tab.visitor.id


def test_only_the_secret_from_the_visitors_own_page_is_taken(tabs):
    tab, _ = tabs
    for secret in (None, "", tab.visitor.id):
        assert tab.post("echo/a", {SECRET_HEADER: secret}).status_code == 403
    for subprotocols in (None, ["fusion"], ["fusion", tab.visitor.id]):
        assert greeting(tab, subprotocols) == 403
    for origin in ("null", f"{ORIGIN}:8443", ORIGIN.replace("https", "http")):
        assert tab.post("echo/a", {"origin": origin}).status_code == 403
        assert greeting(tab, ["fusion", tab.secret], origin) == 403
    tab.leave()
    assert tab.post("echo/a").status_code == greeting(tab, ["fusion", tab.secret]) == 403


def test_a_refusal_says_why_and_a_crash_tells_nothing(tabs):
    tab, _ = tabs
    assert tab.post("fail", data=b"!").json() == {"error": "Too long."}
    assert "unexpected" in tab.post("fail").json()["error"]
    assert tab.post("echo/a", data=b"123456").status_code == 413


def test_a_slow_answer_waits_for_its_visitor_alone(tabs, monkeypatch):
    (tab, other), name = tabs, 'ß "x"\r\n/;.csv'
    with monkeypatch.context() as patch:
        patch.setattr(routes, "_ANSWER_SECONDS", 0.01)
        first = tab.post("slow", params={"name": name})
        later = tab.post(first.json()["next"]).json()["next"]
        other.post("slow", params={"name": name})
    may_finish.set()
    assert (first.status_code, other.post(later).status_code) == (202, 404)
    answer = tab.post(later)
    assert answer.content == b"content"
    assert unquote(answer.headers["content-disposition"].partition("''")[2]) == name
    other.leave()
    assert not tab.visitor.slow_answers and not other.visitor.slow_answers
