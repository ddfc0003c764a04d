"""Ties a request to its visitor. Routes of our own pass none of Streamlit's checks.

The page sends its tab's secret with each request. It is never in an address or a cookie, so it
reaches no log, and a browser does not add it to another site's request.
"""

from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection

from fusion_ui.state import presence
from fusion_ui.state.sound import Sound
from fusion_ui.state.visitor import Visitor

SECRET_HEADER = "x-fusion-secret"
# A WebSocket can set no header. It asks for two subprotocols instead: this one, and the secret.
SUBPROTOCOL = "fusion"


def visitor_of(connection: HTTPConnection) -> Visitor:
    """The visitor who sent an HTTP request or opened a WebSocket.

    Raises:
        HTTPException: Nobody has that secret, or the request comes from another site's page.
    """
    visitor = presence.find(_secret(connection))
    if visitor is None:
        raise HTTPException(403, "The server has lost touch with this page. Try again in a moment.")
    # Streamlit has admitted the visitor's page by the host's rules, so only that origin is right.
    if connection.headers.get("origin") not in (None, visitor.origin):
        raise HTTPException(403, "The request did not come from the app's own page.")
    return visitor


def sound_of(visitor: Visitor, recording_id: object) -> Sound:
    """The sound that a request names. It is looked for only among that visitor's."""
    for sound in visitor.sounds:
        if sound.recording.id == recording_id:
            return sound
    raise HTTPException(404, "The server no longer has that recording. Upload it again.")


def _secret(connection: HTTPConnection) -> str:
    if connection.scope["type"] == "http":
        return connection.headers.get(SECRET_HEADER, "")
    match connection.scope.get("subprotocols"):
        case [name, str(secret)] if name == SUBPROTOCOL:
            return secret
    return ""
