"""All that the app needs of Streamlit below its public interface. docs/development.md lists it.

This folder is why pyproject.toml allows only one minor version of Streamlit.
"""
