"""All that the app needs of Streamlit below its public interface.

docs/development/streamlit.md lists it.
This folder is why pyproject.toml allows only one minor version of Streamlit.
"""

from pathlib import Path

PAGE_SCRIPT = Path(__file__).with_name("assets") / "page.js"
