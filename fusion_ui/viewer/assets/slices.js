// The spectrum and the time slice through the chosen point, with all panels overlaid.

import { SCALES, duration } from "./geometry.js";
import { CONFIG, PAPER } from "./heatmaps.js";
import { namedPeaks } from "./notes.js";
import { formatWithin, noteText } from "./text.js";
import { frequencyAxis, timeTicks } from "./ticks.js";

// Told apart with any colour vision, on light and on dark.
const COLORS = ["#3b9edb", "#e69f00", "#009e73", "#999999", "#d55e00", "#8c6bd9", "#b3a600", "#56b4e9"];
const LAST = { color: "#d6408b", width: 2.5 };
const NOTE_WIDTH = 26;
const MARGIN = { l: 60, r: 24, t: 28, b: 44 };
const AXIS = { showgrid: false, zeroline: false, ticks: "outside", ticklen: 4, tickcolor: "#888", tickangle: 0 };

export class Slices {
  constructor(container) {
    this.container = container;
    this.charts = [...container.querySelectorAll(".sf-chart")];
  }

  draw(message, grid) {
    const { slices, view } = message ?? {};
    this.container.hidden = !slices;
    const key = slices && `${[slices.point, message.picturesKey, this.container.clientWidth]}`;
    if (!slices || key === this.drawn) return;
    this.drawn = key;
    const [left, right] = this.charts;
    const pixels = left.clientWidth - MARGIN.l - MARGIN.r;
    const time = (seconds) => `${formatWithin(seconds, duration(view))} s`;
    const frequency = (hertz) => `${formatWithin(hertz, Math.min(view.high - view.low, 10 * hertz + 1))} Hz`;
    const { height } = SCALES[grid];
    const pixelOf = (hertz) => (pixels * height(hertz)) / (height(view.high) - height(view.low));
    this.plot(left, slices, "spectrum", {
      heading: `Spectrum at ${time(slices.point[0])}`,
      ...frequencyAxis(view, grid, pixels, grid === "log" ? 70 : 55),
      along: height,
      peaks: grid === "log" ? namedPeaks(slices.curves.at(-1).spectrum, pixelOf, NOTE_WIDTH) : [],
      range: [view.low, view.high],
      marked: slices.point[1],
      describe: (hertz) => [frequency(hertz), noteText(hertz)].filter(Boolean).join(" · "),
    });
    this.plot(right, slices, "course", {
      heading: `Time slice at ${frequency(slices.point[1])}`,
      title: "Time (s)",
      ticks: timeTicks(view, pixels),
      along: (seconds) => seconds,
      range: [view.start, view.end],
      marked: slices.point[0],
      describe: time,
    });
  }

  plot(chart, { curves, levels }, kind, { heading, title, ticks, along, range, marked, describe, peaks = [] }) {
    const traces = curves.map((curve, index) => ({
      name: curve.title,
      x: curve[kind].x.map(along),
      y: curve[kind].db,
      text: curve[kind].x.map(describe),
      mode: "lines",
      line: index === curves.length - 1 ? LAST : { color: COLORS[index % COLORS.length], width: 1.5 },
      hovertemplate: "%{text} · %{y:.1f} dB",
    }));
    const tickvals = ticks.map(({ value }) => along(value));
    const layout = {
      ...PAPER, width: chart.clientWidth, height: 290, margin: MARGIN, dragmode: false,
      title: { text: `<b>${heading}</b>`, font: { size: 14 }, x: 0, xref: "paper" },
      legend: { orientation: "h", y: -0.28, yanchor: "top" },
      xaxis: { ...AXIS, title: { text: title, standoff: 4 }, range: range.map(along), tickvals, ticktext: ticks.map(({ text }) => text) },
      yaxis: { ...AXIS, title: { text: "Level (dB)", standoff: 4 }, range: [...levels], showgrid: true, gridcolor: "rgba(128,128,128,0.25)" },
      annotations: peaks.map(({ hertz, db, name }) => ({ x: along(hertz), y: db, text: name, yanchor: "bottom", showarrow: false, font: { size: 12 } })),
      shapes: [{ type: "line", x0: along(marked), x1: along(marked), yref: "paper", y0: 0, y1: 1, line: { color: "#888", width: 1, dash: "dot" } }],
    };
    Plotly.react(chart, traces, layout, CONFIG);
  }

  close() {
    for (const chart of this.charts) Plotly.purge(chart);
  }
}
