"""Line and bar charts, legible on a projector."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go
import streamlit as st

ACCENT = "#d6408b"


def chart(traces: Sequence[Any], title: str, x_title: str, y_title: str, **layout: Any) -> None:
    """Draw these traces with labels, and with any more of Plotly's ``layout``."""

    def axis(text: str) -> dict[str, Any]:
        title = {"text": text, "font": {"size": 15}}
        return {"title": title, "tickfont": {"size": 13}, "fixedrange": True}

    # All at once, since each update of a figure takes longer than the rest of a lesson's page.
    layout |= {
        "title": {"text": title},
        "height": 380,
        "margin": {"l": 0, "r": 0, "t": 40, "b": 0},
        "legend": {"font": {"size": 14}},
        "xaxis": axis(x_title) | layout.get("xaxis", {}),
        "yaxis": axis(y_title),
    }
    figure = go.Figure(list(traces), layout)
    st.plotly_chart(figure, config={"displayModeBar": False, "showSendToCloud": False})


def duration_text(seconds: float) -> str:
    """A computing time, to the two digits that are meaningful."""
    return f"{seconds:.1f} s" if seconds >= 1 else f"{float(f'{seconds * 1000:.2g}'):g} ms"
