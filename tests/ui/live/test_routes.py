import numpy as np
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from fusion_ui.live import routes
from fusion_ui.live.choices import FIRST
from fusion_ui.live.routes import packed, unpacked
from tests.sounds import tone
from tests.ui.server.serving import ORIGIN, Tab, serving

RATE = 16_000
CHOICES = {**FIRST, "rate": RATE, "rows": 256, "pitch": True}


@pytest.fixture(scope="module")
def url():
    with serving(routes.ROUTES) as url:
        yield url


def socket_of(tab, secret=None, origin=ORIGIN):
    address, offered = f"ws{tab.url[4:]}sockets/live", ["fusion", secret or tab.secret]
    return connect(address, subprotocols=offered, origin=origin, proxy=None, max_size=None)


def answer_of(socket):
    return unpacked(socket.recv(120))


def ask(socket, signal, first=0, **choices):
    header = {"first": first, "choices": CHOICES | choices if choices or not first else None}
    socket.send(packed(header, (32767 * signal).astype("<i2").tobytes()))
    return answer_of(socket)


def voice(hertz, seconds=0.4):
    return sum(tone(k * hertz, seconds, 0.2 / k, RATE) for k in (1, 2, 3))


def test_two_visitors_each_get_their_own_sound_at_its_place_level_and_pitch(url):
    with Tab(url) as one, Tab(url) as other, socket_of(one) as low, socket_of(other) as high:
        ask(low, voice(110))
        ask(high, tone(2500, 0.4, 0.2, RATE), grid="mel", method="softened")
        answer, codes = ask(low, voice(110), first=6400)
        assert answer["pitch"] == pytest.approx(110, rel=0.003)
        assert [each["count"] for each in answer["columns"]] == [16, 80, 80]
        long = np.frombuffer(codes, np.uint8).reshape(-1, 256)[8]
        assert (long.argmax(), -124 + long.max() / 2) == (7, pytest.approx(-14, abs=1))
        answer, _ = ask(high, tone(2500, 0.4, 0.2, RATE), first=6400)
        assert answer["pitch"] == pytest.approx(2500, rel=0.003)
        assert ask(high, np.zeros(6400), first=12_800)[0]["pitch"] is None


def test_after_a_gap_the_picture_goes_on_at_the_right_time_and_without_a_click(url):
    with Tab(url) as tab, socket_of(tab) as socket:
        ask(socket, voice(200))
        answer, codes = ask(socket, voice(200)[20:], first=100 * RATE)
        assert answer["columns"][-1]["start"] == pytest.approx(100.05)
        assert np.frombuffer(codes, np.uint8).reshape(-1, 256)[:, 128:].max() < 2 * (124 - 70)


def test_the_host_limits_the_places_and_a_visitor_holds_only_one(url, monkeypatch):
    monkeypatch.setenv("SPECFUSE_MAX_LIVE", "1")
    with Tab(url) as first, Tab(url) as late, socket_of(first) as old:
        ask(old, voice(200))
        with socket_of(late) as refused:
            assert "Too many people" in answer_of(refused)[0]["problem"]
        with socket_of(first) as new:
            assert ask(new, voice(200))[0]["columns"]
            with pytest.raises(ConnectionClosed):
                ask(old, voice(200), first=6400)
            monkeypatch.setattr(routes, "_IDLE_SECONDS", 0.2)
            ask(new, voice(200), first=6400)
            with pytest.raises(ConnectionClosed):  # a silent page gives its place up
                answer_of(new)
        monkeypatch.setattr(routes, "_IDLE_SECONDS", 15)
        with socket_of(late) as admitted:
            assert ask(admitted, voice(200))[0]["columns"]


def test_only_a_present_visitors_own_page_is_served(url):
    with Tab(url) as tab:
        for wrong in ({"secret": "unknown"}, {"origin": "https://elsewhere.invalid"}):
            with pytest.raises(InvalidStatus):
                socket_of(tab, **wrong)
        with socket_of(tab) as socket:
            ask(socket, voice(200))
            tab.leave()
            with pytest.raises(ConnectionClosed):
                ask(socket, voice(200), first=6400)


@pytest.mark.parametrize(
    "message",
    [
        "text",
        b"",
        packed([], b""),
        packed({"first": 0}, b""),
        packed({"first": 0, "choices": CHOICES}, b"odd"),
        packed({"first": -1, "choices": CHOICES}, b""),
        packed({"first": 0, "choices": CHOICES}, bytes(10 * RATE)),
        packed({"first": 0, "choices": CHOICES | {"long": 60}}, b""),
        packed({"first": 0, "choices": CHOICES | {"rate": [1]}}, b""),
    ],
    ids=range(9),
)
def test_what_the_page_would_never_send_is_refused_with_a_remedy(url, message):
    with Tab(url) as tab, socket_of(tab) as socket:
        socket.send(message)
        assert "Reload the page" in answer_of(socket)[0]["problem"]
