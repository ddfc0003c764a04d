"""The page's scripts and style sheets, at addresses that change when their content does.

So a browser keeps them for good. The files of all ``assets`` folders share one version and keep
their places in the package, which lets them import each other by relative paths.
"""

import gzip
import hashlib
from functools import cache
from importlib.resources import files
from pathlib import Path

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

PLOTLY = Path(str(files("plotly") / "package_data" / "plotly.min.js"))

_PACKAGE = Path(__file__).parents[1]
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}


def address_of(file: Path) -> str:
    """Where an asset is served. It is relative to the page, to work under any base path."""
    return f"api/static/{_names()[file]}"


@cache
def text_of(file: Path) -> str | None:
    """The text of an asset that goes into the page itself, or None if there is no such file."""
    return file.read_text(encoding="utf-8") if file.exists() else None


def _serve(request: Request) -> Response:
    name = request.path_params["name"]
    file = next((file for file, known in _names().items() if known == name), None)
    if file is None:
        return Response(status_code=404)
    headers = {"cache-control": "max-age=31536000, immutable", "vary": "accept-encoding"}
    content = _content(file)
    if "gzip" in request.headers.get("accept-encoding", ""):
        content, headers["content-encoding"] = _compressed(file), "gzip"
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[file.suffix])


@cache
def _names() -> dict[Path, str]:
    """Each file that is served, with its version and path."""
    own = sorted(file for file in _PACKAGE.glob("*/assets/**/*") if file.suffix in _MEDIA_TYPES)
    return _versioned(own, _PACKAGE) | _versioned([PLOTLY], PLOTLY.parent)


def _versioned(group: list[Path], root: Path) -> dict[Path, str]:
    paths = {file: file.relative_to(root).as_posix() for file in group}
    digest = hashlib.sha256()
    for file, path in paths.items():
        digest.update(path.encode() + _content(file))
    return {file: f"{digest.hexdigest()[:16]}/{path}" for file, path in paths.items()}


@cache
def _content(file: Path) -> bytes:
    """Read once, so that an address keeps its content even if the file is changed."""
    return file.read_bytes()


@cache
def _compressed(file: Path) -> bytes:
    return gzip.compress(_content(file), compresslevel=6)


ROUTES = [Route("/static/{name:path}", _serve)]
