"""Line and bar charts, legible on a projector."""

import plotly.graph_objects as go
import streamlit as st

ACCENT = "#d6408b"


def chart(figure: go.Figure, title: str, x_title: str, y_title: str, height: int = 380) -> None:
    """Label a figure and draw it."""
    labels = {"title_font_size": 15, "tickfont_size": 13, "fixedrange": True}
    figure.update_layout(
        title=title, height=height, margin={"l": 0, "r": 0, "t": 40, "b": 0}, legend_font_size=14
    )
    figure.update_xaxes(title_text=x_title, **labels).update_yaxes(title_text=y_title, **labels)
    st.plotly_chart(figure, config={"displayModeBar": False, "showSendToCloud": False})


def duration_text(seconds: float) -> str:
    """A computing time, to the two digits that are meaningful."""
    return f"{seconds:.1f} s" if seconds >= 1 else f"{float(f'{seconds * 1000:.2g}'):g} ms"
