import base64
import getpass
import hashlib
import re
import shutil
import ssl
import subprocess
import sys
from contextlib import closing
from http.client import HTTPSConnection
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

import fusion_core as fc
from benchmarks import load
from benchmarks.server import free_port, running_app, serving, settle, upload, visit
from tests.browser.actions import as_file, loudest_hertz, titles, tool
from tests.browser.conftest import require
from tests.browser.isolation import check_isolation, secret_of
from tests.browser.recording import OTHER_BROWSER, expect_line, record
from tests.sounds import tone
from tests.ui.server.serving import request

ROOT = Path(__file__).parents[2]


@pytest.mark.long
def test_visitors_get_their_own_pictures_from_a_server_that_stays_on_loopback(app):
    visits, strain = load.run_round(app, [load.student(number, 8000) for number in range(4)])
    assert (strain.errors, [each.wrong_pictures for each in visits]) == (0, [0] * 4)
    mine, other = visits[:2]
    assert mine.who.is_wrong(2.0, *other.pictures[-1])
    assert mine.who.is_wrong(5.0, *mine.pictures[-1])  # which is at η = 2
    connections = psutil.Process(app.pid).net_connections()
    assert {end.ip for each in connections for end in (each.laddr, each.raddr) if end} == {
        "127.0.0.1"
    }


@pytest.mark.long
def test_nobody_reaches_another_visitor_of_the_same_process(new_page, app):
    pages = [new_page(), new_page()]
    for page, hertz in zip(pages, [700, 1100], strict=True):
        visit(page, app.url)
        upload(page, as_file(tone(hertz)))
    check_isolation(*pages, app.url.rstrip("/"))

    # A reload takes every script and style sheet from the browser's cache.
    page = pages[1]
    page.reload()
    page.wait_for_selector(".sf-viewer[data-drawn]", timeout=120_000)
    sizes = page.evaluate("""() => Object.fromEntries(performance.getEntriesByType("resource")
        .filter(({ name }) => name.includes("/api/static/"))
        .map(({ name, transferSize }) => [name.split("/").pop(), transferSize]))""")
    assert (sizes["plotly.min.js"], sizes["viewer.js"]) == (0, 0)


def test_streamlits_own_upload_route_takes_nothing(app):
    """It would hold files in memory, outside every limit."""
    address, session = f"ws://127.0.0.1:{app.port}/_stcore/stream", ""
    token = request("GET", f"{app.url}_stcore/health").cookies["_streamlit_xsrf"]
    with connect(address, max_size=None, max_queue=None, proxy=None) as socket:
        socket.send(BackMsg(rerun_script={}).SerializeToString())
        while not session:
            session = ForwardMsg.FromString(socket.recv(60)).new_session.initialize.session_id
        answer = request(
            "PUT",
            f"{app.url}_stcore/upload_file/{session}/1",
            files={"file": b"sound"},
            cookies={"_streamlit_xsrf": token},
            headers={"X-Xsrftoken": token},
        )
    assert answer.status_code == 413


def nginx_command(folder, port, apps, safari_port):
    """nginx with the documented configuration for two apps, moved to this folder and these ports.

    Through `safari_port` a WebSocket loses its password on the way there, as it does in Safari.
    """
    key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    certificate = f"req -x509 {key} -subj /CN=test -keyout {folder}/key.pem"
    subprocess.run(
        ["openssl", *certificate.split(), "-out", folder / "certificate.pem"], check=True
    )
    digest = base64.b64encode(hashlib.sha1(b"secret").digest()).decode()
    (folder / "passwords").write_text(f"class:{{SHA}}{digest}\n")
    site = (ROOT / "deploy/nginx.conf").read_text().replace("/etc/nginx/fusion", str(folder))
    site = re.sub(r"# (.*:8502;)", r"\1", site)
    ports = {"8501": apps[0].port, "8502": apps[1].port, "443": f"127.0.0.1:{port}"}
    site = re.sub(r"(?<=[ :])(8501|8502|443)\b", lambda found: str(ports[found[0]]), site)
    safari = f"""
        map $http_upgrade $sent_password {{ "" $http_authorization; default ""; }}
        server {{
            listen 127.0.0.1:{safari_port} ssl;
            ssl_certificate {folder}/certificate.pem;
            ssl_certificate_key {folder}/key.pem;
            client_max_body_size 0;
            location / {{
                proxy_pass https://127.0.0.1:{port};
                proxy_http_version 1.1;
                proxy_set_header Upgrade $http_upgrade;
                proxy_set_header Connection $fusion_connection;
                proxy_set_header Host $http_host;
                proxy_set_header Authorization $sent_password;
            }}
        }}"""
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; user {getpass.getuser()}; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {temporary}\n{site} {safari} }}"
    )
    return ["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]


def status(port, path, **headers):
    """nginx's answer to a request with these headers and no others."""
    if path.endswith("stream") or "sockets" in path:
        headers |= {"Upgrade": "websocket", "Connection": "upgrade", "Sec-WebSocket-Version": "13"}
        headers["Sec-WebSocket-Key"] = base64.b64encode(bytes(16)).decode()
    unverified = ssl._create_unverified_context()
    with closing(HTTPSConnection("127.0.0.1", port, context=unverified)) as connection:
        connection.request("GET", f"/fusion/{path}", headers=headers)
        return connection.getresponse().status


def basic(login):
    return "Basic " + base64.b64encode(login.encode()).decode()


def cookie_named(page, name):
    cookie = next(each for each in page.context.cookies() if each["name"] == name)
    assert cookie["secure"] and cookie["httpOnly"]
    return f"{name}={cookie['value']}"


def download_data(page):
    tool(page, "Save").click()
    page.get_by_role("tab", name="Data").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="NPZ").click()
    page.get_by_role("dialog").get_by_role("button", name="Close").click()
    return download.value


def test_two_processes_behind_nginx_under_a_sub_path_with_tls_and_a_password(new_page, tmp_path):
    require("nginx", shutil.which("nginx"))
    port, safari_port = free_port(), free_port()
    url = f"https://127.0.0.1:{safari_port}/fusion"
    with (
        running_app("--base-path", "fusion") as first,
        running_app("--base-path", "fusion") as second,
        serving(nginx_command(tmp_path, port, [first, second], safari_port), port),
    ):
        login = {"username": "class", "password": "secret"}
        pages = [new_page(ignore_https_errors=True, http_credentials=login) for _ in range(2)]
        for page in pages:
            page.add_init_script(OTHER_BROWSER)
        visit(pages[0], url + "/learn")
        # The first sound is past nginx's own limit of 1 MB.
        for page, sound in zip(pages, [tone(700, 60), tone(1100, 2)], strict=True):
            visit(page, url)
            upload(page, as_file(sound))
        for page, app, hertz in zip(pages, [first, second], [700, 1100], strict=True):
            page.reload()
            page.wait_for_selector(".sf-viewer[data-drawn]", timeout=120_000)
            settle(page)
            assert loudest_hertz(page) == pytest.approx(hertz, abs=15)
            download = download_data(page)
            saved = fc.load_result(download.path()).fused
            loudest = saved.freqs[saved.power.sum(axis=1).argmax()]
            assert loudest == pytest.approx(hertz, abs=15)
            knows_secret = [
                page.request.post(f"{each.url}fusion/api/answers/none", headers=secret_of(page))
                for each in (app, second if app is first else first)
            ]
            assert [answer.status for answer in knows_secret] == [404, 403]
        check_isolation(*pages, url)
        for page, hertz in zip(pages, [600, 2000], strict=True):
            page.evaluate(f"window.hertz = {hertz}")
            live = record(page)
            expect_line(page, hertz / 4000)
            live.get_by_role("button", name="Discard").click()

        # The visitor whose process stops is moved and told. The other loses nothing.
        page, moved = pages
        psutil.Process(second.pid).terminate()
        expect(moved.get_by_role("alert")).to_contain_text(
            "no longer on the server", timeout=120_000
        )
        process = f"fusion_process={first.port}"
        assert [cookie_named(each, "fusion_process") for each in pages] == [process, process]
        assert loudest_hertz(page) == pytest.approx(700, abs=15)
        # A port that is not in the configuration is never tried. This one would answer 400.
        stray = f"fusion_process={safari_port}"
        assert status(port, "", Cookie=stray, Authorization=basic("class:secret")) == 200

        page.evaluate("fetch('/fusion/_stcore/health')")  # a fresh ticket, however slow that was
        ticket = f"{process}; {cookie_named(page, 'fusion_ticket')}"
        assert status(port, "_stcore/stream", Cookie=ticket) == 101
        assert status(port, "_stcore/stream", Authorization=basic("class:secret")) == 101
        assert status(port, "_stcore/stream") == 401
        assert status(port, "_stcore/stream", Authorization=basic("class:wrong")) == 401
        assert status(port, "_stcore/stream", Cookie=ticket[:-4]) == 401
        # Past nginx, the app itself refuses a socket that does not exist.
        assert status(port, "api/sockets/none") == 401
        assert status(port, "api/sockets/none", Cookie=ticket) == 403
        assert status(port, "api/downloads/none", Cookie=ticket) == 401
        # A ticket opens nothing else, and so cannot buy the next one.
        assert [status(port, path, Cookie=ticket) for path in ("", "_stcore/health")] == [401, 401]


def lend_kernels(site):
    """Spare an installed copy its compiling. numba knows a source by its size and its date."""
    for kernel in (ROOT / "fusion_core").rglob("*.nb[ic]"):
        copy = site / kernel.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True, parents=True)
        shutil.copy(kernel, copy)
    for source in (ROOT / "fusion_core").rglob("*.py"):
        shutil.copystat(source, site / source.relative_to(ROOT))


def test_the_wheel_works_outside_the_checkout_at_the_address_that_it_prints(page, tmp_path):
    site, port = tmp_path / "site", free_port()
    install = ["install", "--quiet", "--no-deps", "--no-build-isolation", "--no-compile"]
    subprocess.run([sys.executable, "-m", "pip", *install, "--target", site, ROOT], check=True)
    lend_kernels(site)
    outside = {"cwd": tmp_path, "env": {"PYTHONPATH": str(site), "HOME": str(tmp_path)}}
    specfuse, sample = site / "bin/specfuse", site / "fusion_ui/_app/sample_audio/bass.flac"
    subprocess.run([specfuse, "fuse", sample, "-o", "bass.npz"], check=True, **outside)
    assert any(site.rglob("kernel*.pyc"))  # it was this copy that ran
    host = "127.0.0.2" if sys.platform == "linux" else "127.0.0.1"  # only Linux has the first
    command = [specfuse, "app", "--no-browser", "--host", host, "--port", str(port)]
    log = tmp_path / "log"
    with (
        log.open("w") as output,
        serving(command, port, host=host, stdout=output, **outside) as app,
    ):
        visit(page, app.url + "?sample=bass")
        assert titles(page) == ["200 ms window", "30 ms window", "Fused"]
        page.get_by_role("link", name="Learn").click()
        expect(page.get_by_text("Two tones:", exact=False).last).to_be_visible()
        settle(page)  # or its scripts are still on their way when the server stops
        (printed,) = re.findall(r"http\S+", log.read_text())
        assert page.request.get(printed).ok
