"""server/assets/routes.js against real routes under a base path, without Streamlit's page."""

import time
from pathlib import Path

from starlette.responses import HTMLResponse
from starlette.routing import Mount, Route

from fusion_ui.server import routes, static
from tests.ui.server.serving import Tab, serving


def slow(_visitor, call):
    time.sleep(0.2)
    return routes.file_response(call.params["name"], call.body)


async def echo(_visitor, socket):
    await socket.send_bytes(await socket.receive_bytes())


def test_the_page_saves_a_slow_file_and_talks_over_a_socket(page, monkeypatch):
    monkeypatch.setattr(routes, "_ANSWER_SECONDS", 0.05)
    api = [routes.route("/slow", slow), routes.socket_route("echo", echo)]
    site = [
        Route("/a/", HTMLResponse()),
        Mount("/a/api", routes=api + routes.ROUTES + static.ROUTES),
    ]
    script = static.address_of(Path(routes.__file__).with_name("assets") / "routes.js")
    with serving(site) as url, Tab(url) as tab:
        tab.visitor.origin = url.rstrip("/")
        page.goto(f"{url}a/")
        with page.expect_download() as download:
            echoed = page.evaluate(
                """async ([script, secret]) => {
                    const { call, openSocket, saveFile } = await import(script);
                    window.fusionTab = { secret };
                    await saveFile(await call("slow", { params: { name: "鳥#.csv" }, json: [1] }));
                    const socket = await openSocket("echo");
                    socket.send(Uint8Array.of(7));
                    const { data } = await new Promise((resolve) => (socket.onmessage = resolve));
                    return [...new Uint8Array(data)];
                }""",
                [f"./{script}", tab.secret],
            )
        saved = download.value.suggested_filename, download.value.path().read_bytes()
        assert (saved, echoed) == (("鳥#.csv", b"[1]"), [7])
