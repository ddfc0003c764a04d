"""What app.py adds to Streamlit's server, however that is started."""

import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from starlette.middleware import Middleware
from starlette.routing import BaseRoute, Mount

from fusion_ui.fuse_page import phrase
from fusion_ui.labels.routes import ROUTES as LABEL_ROUTES
from fusion_ui.live.routes import ROUTES as LIVE_ROUTES
from fusion_ui.server import addresses, downloads, routes, static, uploads
from fusion_ui.server.tickets import Tickets
from fusion_ui.streamlit_internals import patches
from fusion_ui.tracks.routes import ROUTES as TRACK_ROUTES


def api() -> list[BaseRoute]:
    """The app's own routes, all under ``api/``."""
    own = [
        *static.ROUTES,
        *routes.ROUTES,
        *phrase.ROUTES,
        *TRACK_ROUTES,
        *uploads.ROUTES,
        *downloads.ROUTES,
        *LABEL_ROUTES,
        *LIVE_ROUTES,
    ]
    return [Mount(f"{addresses.base_path()}/api", routes=own)]


def middleware() -> list[Middleware]:
    """What every request passes before it reaches Streamlit."""
    return [Middleware(Tickets, addresses.base_path())]


@asynccontextmanager
async def lifespan(_app: st.App) -> AsyncIterator[None]:
    """Before the first request: say where the app is, and on a desktop open it."""
    patches.forbid_look_ups(addresses.network_address)
    patches.keep_unsent_output()
    here, *elsewhere = addresses.app_urls()
    print(f"Spectrogram Fusion is at {here}", flush=True)
    for url in elsewhere:
        print(f"On the network: {url}", flush=True)
    if not st.get_option("server.headless"):
        # Some browsers' commands return only when the browser is closed.
        threading.Thread(target=webbrowser.open, args=[here], daemon=True).start()
    yield
