"""The parts that the app's pages are composed of."""

from pathlib import Path

_INSTALLED = Path(__file__).parent / "_app"
# Where app.py, pages/ and sample_audio/ are: inside an installed package, or beside a checkout's.
APP_FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[1]
