"""The paper's packet experiments, run live and plotted with the published values."""

from dataclasses import dataclass

import plotly.graph_objects as go
import streamlit as st

from fusion_core import experiments
from fusion_core.experiments import Curve
from fusion_ui.compare_page.example import example
from fusion_ui.parts.charts import chart
from fusion_ui.parts.messages import Waiting
from fusion_ui.parts.widgets import choice
from fusion_ui.state.visitor import Visitor

_PROTOCOLS = {"Single packets": experiments.SINGLE, "Mixtures": experiments.MIXTURES}
_FIRST_CHOICES = {
    "experiment_kind": "Mixtures",
    "experiment_signals": 25,
    "experiment_pictures": ["long", "short", "geometric", "paper", "sharp", "adaptive"],
}
_TITLES = {
    "E": "Overall error E",
    "E_f": "Frequency error E<sub>f</sub>",
    "E_t": "Time error E<sub>t</sub>",
}


@dataclass(frozen=True)
class _Run:
    kind: str
    n_signals: int
    curves: dict[str, dict[str, Curve]]

    @property
    def pictures(self) -> list[str]:
        return list(next(iter(self.curves.values())))


def experiment(visitor: Visitor, waiting: Waiting) -> None:
    """Draw the experiment's options, run it on request, and plot it, or else an example."""
    choices = visitor.choices
    for name, value in _FIRST_CHOICES.items():
        choices.setdefault(name, value)
    st.write(
        "The paper scores pictures of short random tones, *packets*, by the share of energy that "
        "lands outside their true place. Lower is better, and thin lines score well."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        segments = {"required": True}
        kind = choice(
            st.segmented_control,
            "Experiment",
            choices,
            "experiment_kind",
            options=list(_PROTOCOLS),
            **segments,
        )
        count = choice(
            st.segmented_control,
            "Signals",
            choices,
            "experiment_signals",
            options=(5, 25, 100),
            help="The paper uses 100. Fewer are quicker and less exact.",
            **segments,
        )
        names = choice(
            st.multiselect,
            "Pictures",
            choices,
            "experiment_pictures",
            options=experiments.PICTURES,
            help="Same-grid is by far the slowest: seconds for each signal.",
        )
        is_asked = st.button("Run", type="primary", disabled=not names)
    runs: dict[tuple[str, int], _Run] = visitor.experiment or {}
    visitor.experiment = runs
    if is_asked:
        with waiting.during("Running the experiment"):
            curves = experiments.packet_curves(
                _PROTOCOLS[kind],
                names,
                range(count),
                progress=waiting.advance,
                on_wait=waiting.on_wait,
            )
        runs[kind, count] = _Run(kind, count, curves)
    run = runs.get((kind, count))
    shown = [name for name in names if run and name in run.pictures]
    if not run or not shown:
        example(visitor, waiting, _PROTOCOLS[kind])
        return
    missing = ", ".join(name for name in names if name not in shown)
    advice = f" **Run** again to add {missing}." if missing else ""
    st.caption(f"Lines are our run, and diamonds the paper's figures.{advice}")
    for column, measure in zip(st.columns(len(run.curves)), run.curves, strict=True):
        with column:
            _plot(run, measure, shown)


def _plot(run: _Run, measure: str, names: list[str]) -> None:
    per_unit, unit = (1000, "ms") if measure == "E_t" else (1, "Hz")
    published = {
        tolerance: row
        for (name, key, tolerance), row in experiments.PUBLISHED.items()
        if (name, key) == (_PROTOCOLS[run.kind].name, measure)
    }
    figure, table = go.Figure(), []
    for name in names:
        curve = run.curves[measure][name]
        shared = {"legendgroup": name, "name": name, "marker_color": experiments.COLORS[name]}
        figure.add_scatter(x=curve.tolerances * per_unit, y=curve.means, mode="lines", **shared)
        line = {"picture": name}
        for tolerance, row in published.items():
            line[f"ours at {tolerance:g} {unit}"] = "{:.3f} ± {:.3f}".format(*curve.at(tolerance))
            theirs = "{:.3f} ± {:.3f}".format(*row[name]) if name in row else ""
            line[f"published at {tolerance:g} {unit}"] = theirs
            if name in row:
                figure.add_scatter(
                    x=[tolerance * per_unit],
                    y=[row[name][0]],
                    mode="markers",
                    showlegend=False,
                    marker_symbol="diamond-open",
                    marker_size=13,
                    marker_line_width=2,
                    **shared,
                )
        table.append(line)
    title = f"{run.kind}, mean of {run.n_signals} signals"
    chart(figure.data, title, f"Tolerance ({unit})", _TITLES[measure])
    st.table(table)
