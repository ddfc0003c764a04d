"""The route from which a page collects a file that its visitor has asked for."""

from starlette.exceptions import HTTPException
from starlette.responses import Response

from fusion_ui.server.routes import Call, file_response, route
from fusion_ui.state.visitor import Visitor


def _collect(visitor: Visitor, call: Call) -> Response:
    """The file is made now and sent once, so the server keeps no copy."""
    download = visitor.downloads.pop(call.params["key"], None)
    if download is None:
        raise HTTPException(404, "The server no longer has this file. Press its button again.")
    name, make = download
    return file_response(name, make())


ROUTES = [route("/downloads/{key}", _collect)]
