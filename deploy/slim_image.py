"""A step of the Dockerfile: deletes what the app never opens, and keeps the bytecode that it uses.

The image is read-only, so a module without bytecode is compiled again at every start. Bytecode for
every installed module would be hundreds of megabytes, so only what is imported here gets it.
"""

import compileall
import importlib
import pkgutil
import shutil
import sys
import sysconfig
from pathlib import Path

_UNUSED = (
    "**/tests",
    "**/*.c",
    "**/*.pyx",
    "pyarrow/include",
    "pyarrow/*flight*",  # a network protocol; Streamlit only needs Arrow's tables
    "pyarrow/*s3*.so*",
    "plotly/labextension",
    "plotly/package_data/widgetbundle.js",
)
_OURS = ("fusion_core", "fusion_ui")
# These import their parts only as they are used.
_SERVER = ("anyio", "starlette", "streamlit", "uvicorn", "websockets")
_IMPORTED_LATE = ("pandas", "pyarrow.pandas_compat", "scipy.ndimage", "scipy.sparse", "soundfile")


def main() -> None:
    """Slim the environment that runs this. An import that no longer works fails the build."""
    if sys.prefix != "/opt/fusion":
        sys.exit("This deletes files of the installed packages, so it runs only in the image.")
    packages = Path(sysconfig.get_path("purelib"))
    for pattern in _UNUSED:
        for path in list(packages.glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
    for name in (*_OURS, *_SERVER):
        compileall.compile_dir(packages / name, quiet=1)
    for name in _OURS:
        for module in pkgutil.walk_packages([str(packages / name)], f"{name}."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
    for name in _IMPORTED_LATE:
        importlib.import_module(name)


if __name__ == "__main__":
    main()
