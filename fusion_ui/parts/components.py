"""Small parts of the page whose script is an asset, and so can import others."""

import json
from pathlib import Path
from typing import Any

import streamlit as st

from fusion_ui.server.static import address_of, text_of

_LOADER = """export default (component) => {
  import(new URL(ADDRESS, document.baseURI)).then((module) => module.default(component));
};"""


def mount(
    script: Path, key: str, data: Any, *, state: tuple[str, ...] = (), **options: Any
) -> None:
    """Draw a component. The script's default export is called again whenever ``data`` changes.

    Args:
        script: A file in an ``assets`` folder. An ``.html`` and a ``.css`` file of the same name
            are its markup and its style.
        key: Where its state is in ``st.session_state``.
        data: A value for JSON.
        state: The names that the script may set with ``setStateValue``, which reruns the page.
        options: Streamlit's own, such as ``width``.
    """
    component = st.components.v2.component(
        f"fusion_{script.stem}",
        html=text_of(script.with_suffix(".html")),
        css=text_of(script.with_suffix(".css")),
        js=_LOADER.replace("ADDRESS", json.dumps(address_of(script))),
        isolate_styles=False,
    )
    component(key=key, data=data, **page_state(*state), **options)


def page_state(*names: str) -> dict[str, Any]:
    """A component's arguments for the names that its script may set, each rerunning the page.

    The callback asks for that, since a change that the browser sends together with a fragment's
    would rerun only the fragment.
    """
    return {f"on_{name}_change": st.rerun for name in names}
