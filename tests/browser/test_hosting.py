import base64
import getpass
import hashlib
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks import load
from benchmarks.server import free_port, running_app, serving, upload, visit
from tests.browser.actions import as_file, loudest_hertz, open_with, titles
from tests.browser.conftest import require
from tests.sounds import tone

ROOT = Path(__file__).parents[2]


def test_visitors_get_their_own_pictures_from_a_server_that_stays_on_loopback(app):
    visits, errors, _ = load.run_round(app, [load.student(number, 8000) for number in range(4)])
    assert (errors, [each.wrong_pictures for each in visits]) == (0, [0] * 4)
    connections = psutil.Process(app.pid).net_connections()
    assert {end.ip for each in connections for end in (each.laddr, each.raddr) if end} == {
        "127.0.0.1"
    }


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_an_upload_goes_when_its_visitor_does(page, tmp_path):
    environment = {"TMPDIR": str(tmp_path), "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1"}
    with running_app(environment=environment) as server:

        def holds_audio():
            return str(tmp_path) in Path(f"/proc/{server.pid}/maps").read_text()

        open_with(page, server, tone(500, 300))
        page.get_by_role("button", name="Play").click()
        assert holds_audio()
        page.close()
        deadline = time.monotonic() + 30
        while holds_audio() and time.monotonic() < deadline:
            time.sleep(0.2)
        assert not holds_audio()
        assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def nginx_command(folder, port, app_port):
    """nginx with the documented configuration, moved to this folder and these ports."""
    certificate = f"req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout {folder}/key.pem"
    subprocess.run(
        ["openssl", *certificate.split(), "-out", folder / "certificate.pem"], check=True
    )
    digest = base64.b64encode(hashlib.sha1(b"secret").digest()).decode()
    (folder / "passwords").write_text(f"class:{{SHA}}{digest}\n")
    site = (ROOT / "deploy/nginx.conf").read_text().replace("/etc/nginx/fusion", str(folder))
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace(":8501", f":{app_port}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; user {getpass.getuser()}; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {temporary}\n{site} }}"
    )
    return ["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]


def test_behind_nginx_under_a_sub_path_with_tls_and_a_password(new_page, tmp_path):
    require("nginx", shutil.which("nginx"))
    port = free_port()
    url = f"https://127.0.0.1:{port}/fusion/"
    with (
        running_app("--base-path", "fusion") as app,
        serving(nginx_command(tmp_path, port, app.port), port),
    ):
        assert new_page(ignore_https_errors=True).request.get(url).status == 401
        login = {"username": "class", "password": "secret"}
        page = new_page(ignore_https_errors=True, http_credentials=login)
        visit(page, url + "learn")
        visit(page, url.rstrip("/"))
        upload(page, as_file(tone(700, 60)))  # past nginx's own limit of 1 MB
        assert loudest_hertz(page) == pytest.approx(700, abs=15)
        page.get_by_text("Save and share").click()
        with page.expect_download() as download:
            page.get_by_role("button", name="PNG").click()
        assert download.value.path().read_bytes().startswith(b"\x89PNG")


def test_the_wheel_works_outside_the_checkout(page, tmp_path):
    site, port = tmp_path / "site", free_port()
    install = ["install", "--quiet", "--no-deps", "--no-build-isolation", "--target", site, ROOT]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    outside = {"cwd": tmp_path, "env": {"PYTHONPATH": str(site), "HOME": str(tmp_path)}}
    specfuse, sample = site / "bin/specfuse", site / "fusion_ui/_app/sample_audio/bass.flac"
    subprocess.run([specfuse, "fuse", sample, "-o", "bass.npz"], check=True, **outside)
    assert any(site.rglob("kernel*.nbi"))  # it was this copy that ran
    with serving([specfuse, "app", "--no-browser", "--port", str(port)], port, **outside) as app:
        visit(page, app.url + "?sample=bass")
        assert titles(page) == ["200 ms window", "30 ms window", "Fused"]
        page.get_by_role("link", name="Learn").click()
        expect(page.get_by_text("Two tones:", exact=False).last).to_be_visible()
