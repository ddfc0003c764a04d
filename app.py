"""The app's entry point: ``specfuse app``, or ``streamlit run app.py``.

Streamlit imports this file once, to serve ``app``. It then runs it as a script for every page.
"""

import streamlit as st

from fusion_ui import shell
from fusion_ui.server import start

if __name__ == "__main__":
    shell.run()
else:
    app = st.App(
        __file__, lifespan=start.lifespan, routes=start.api(), middleware=start.middleware()
    )
