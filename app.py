"""The app's entry point: ``specfuse app``, or ``streamlit run app.py``."""

from fusion_ui import shell

shell.run()
