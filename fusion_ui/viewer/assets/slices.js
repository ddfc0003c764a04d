// The spectrum and the time slice through the chosen point, with all panels overlaid.

import { AXIS, CONFIG, PAPER, formatWithin, frequencyTicks, toHeight } from "./axes.js";

// Told apart with any colour vision, on light and on dark.
const COLORS = ["#3b9edb", "#e69f00", "#009e73", "#999999", "#d55e00", "#8c6bd9", "#b3a600", "#56b4e9"];
const LAST = { color: "#d6408b", width: 2.5 };

export class Slices {
  constructor(element) {
    this.element = element;
  }

  draw(curves, point, view, { mel, scale }) {
    this.element.hidden = !curves;
    if (!curves) return;
    const [left, right] = this.element.children;
    const spectrumAxis = {
      title: { text: "Frequency (Hz)", standoff: 4 },
      range: [toHeight(view.low, mel), toHeight(view.high, mel)],
      ...frequencyTicks(view, mel, left.clientWidth - 60, 55),
    };
    const timeAxis = { title: { text: "Time (s)", standoff: 4 }, range: [view.start, view.end] };
    const [time, hertz] = [formatWithin(point[0], view.end - view.start), formatWithin(point[1], view.high - view.low)];
    const along = (hertz) => toHeight(hertz, mel);
    plot(left, `Spectrum at ${time} s`, curves, "spectrum", along, spectrumAxis, along(point[1]), scale);
    plot(right, `Time slice at ${hertz} Hz`, curves, "course", (x) => x, timeAxis, point[0], scale);
  }
}

function plot(element, title, curves, kind, along, xaxis, marked, scale) {
  const traces = curves.map((curve, index) => ({
    name: curve.title,
    x: curve[kind].x.map(along),
    y: curve[kind].db,
    mode: "lines",
    line: index === curves.length - 1 ? LAST : { color: COLORS[index % COLORS.length], width: 1.5 },
    hovertemplate: "%{y:.1f} dB",
  }));
  const levels = { title: { text: "Level (dB)", standoff: 4 }, range: [scale.min - 10, scale.max + 5] };
  const layout = {
    ...PAPER, width: element.clientWidth, height: 290, dragmode: false,
    margin: { l: 60, r: 8, t: 28, b: 44 },
    title: { text: `<b>${title}</b>`, font: { size: 14 }, x: 0, xref: "paper" },
    legend: { orientation: "h", y: -0.28, yanchor: "top" },
    xaxis: { ...AXIS, ...xaxis },
    yaxis: { ...AXIS, ...levels, showgrid: true, gridcolor: "rgba(128,128,128,0.25)" },
    shapes: [{ type: "line", x0: marked, x1: marked, yref: "paper", y0: 0, y1: 1, line: { color: "#888", width: 1, dash: "dot" } }],
  };
  Plotly.react(element, traces, layout, CONFIG);
}
