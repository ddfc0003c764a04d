"""Starts the server, for ``specfuse app``."""

import gc
import runpy
import signal
import socket
import sys

from fusion_core import FusionError, current_limits
from fusion_core.jobs.warm_up import warm_up
from fusion_core.text import printable
from fusion_ui import APP_FOLDER


def main(host: str, port: str, base_path: str, open_browser: str) -> None:
    """Serve the app until interrupted. An empty argument takes its default."""
    try:
        current_limits()  # a wrong one is reported here, and not to each visitor
        _check_address(host, int(port or 0))
        warm_up(lambda notice: print(f"specfuse: {notice}", file=sys.stderr))
    except FusionError as error:
        sys.exit(f"specfuse: error: {printable(str(error))}")
    gc.freeze()  # spares every later collection the libraries' objects
    for stop in (signal.SIGINT, signal.SIGTERM):
        # The server shuts down on either, and then raises it again. That is no failure.
        signal.signal(stop, lambda *_: sys.exit())
    flags = {
        "server.address": host,
        "server.port": port,
        "server.baseUrlPath": base_path.strip("/"),
        "server.headless": "" if open_browser else "true",  # by default, where there is no screen
    }
    given = [f"--{name}={value}" for name, value in flags.items() if value]
    # `python -m streamlit run`, but in this process, which has its kernels loaded.
    sys.argv[1:] = ["run", str(APP_FOLDER / "app.py"), *given]
    runpy.run_module("streamlit", run_name="__main__")


def _check_address(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except (OSError, TypeError) as error:
        raise FusionError(
            f"The app cannot listen on {host}, port {port or 8501}: {error}. "
            "Choose another --host or --port."
        ) from error


if __name__ == "__main__":
    main(*sys.argv[1:])
