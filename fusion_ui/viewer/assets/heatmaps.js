// The pictures at rest: one Plotly figure with a heatmap for each panel, on linked axes.
// Plotly's fast heatmaps need equal cells, so the vertical axis is in the grid's heights.

import { SCALES, isSameView } from "./geometry.js";
import { colorStops } from "./picture.js";

export const PAPER = { paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)", font: { family: "inherit", size: 13 } };
export const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: false };

const suffix = (index) => (index ? index + 1 : "");

function trace(picture, index) {
  const { shape: [rows, columns], x, y, scale, codes, step } = picture;
  const z = Array.from({ length: rows }, (_, row) => {
    const base = picture.lowest + (picture.tilt?.[row] ?? 0);
    const levels = new Float32Array(columns);
    for (let column = 0; column < columns; column++) levels[column] = base + codes[row * columns + column] * step;
    return levels;
  });
  const [dx, dy] = [(x[1] - x[0]) / columns, (y[1] - y[0]) / rows];
  return {
    type: "heatmap", name: picture.title, xaxis: `x${suffix(index)}`, yaxis: `y${suffix(index)}`,
    z, dx, dy, x0: x[0] + dx / 2, y0: y[0] + dy / 2,
    zmin: scale.min, zmax: scale.max, colorscale: colorStops(scale.colors).map((color, at, all) => [at / (all.length - 1), color]),
    xgap: picture.gap, ygap: picture.gap, showscale: false, hoverinfo: "skip",
  };
}

function outline({ start, end, low, high }, index, { height }) {
  return {
    type: "rect", xref: `x${suffix(index)}`, yref: `y${suffix(index)}`, line: { color: "#00e05a", width: 3 },
    x0: start, x1: end, y0: height(low), y1: height(high),
  };
}

function figureLayout({ shown, grid }, view, { width, height, size, places }) {
  const scale = SCALES[grid];
  const layout = {
    ...PAPER, width, height, dragmode: false, hovermode: false,
    plot_bgcolor: shown.some((picture) => picture.gap) ? "#4a4a55" : PAPER.plot_bgcolor,
    margin: { l: 0, r: 0, t: 0, b: 0, autoexpand: false },
    shapes: shown.flatMap((picture, index) => picture.outlines.map((each) => outline(each, index, scale))),
  };
  // The ticks are drawn by panels.js, so that they can move with a drag.
  places.forEach(({ left, top }, index) => {
    layout[`xaxis${suffix(index)}`] = {
      visible: false, anchor: `y${suffix(index)}`, matches: index ? "x" : undefined,
      domain: [left / width, (left + size[0]) / width], range: [view.start, view.end],
    };
    layout[`yaxis${suffix(index)}`] = {
      visible: false, anchor: `x${suffix(index)}`, matches: index ? "y" : undefined,
      domain: [1 - (top + size[1]) / height, 1 - top / height], range: [scale.height(view.low), scale.height(view.high)],
    };
  });
  return layout;
}

export class Heatmaps {
  // `onView` is told when a script moves the figure's axes.
  constructor(element, onView) {
    Object.assign(this, { element, onView });
  }

  shows(sheet, view, layout) {
    return sheet === this.sheet && isSameView(view, this.view) && JSON.stringify(layout) === this.layout;
  }

  async draw(sheet, view, layout) {
    if (this.shows(sheet, view, layout)) return;
    const isFirst = !this.sheet;
    if (sheet !== this.sheet) this.traces = sheet.shown.map(trace);
    Object.assign(this, { sheet, view, layout: JSON.stringify(layout) });
    const drawn = Plotly.react(this.element, this.traces, figureLayout(sheet, view, layout), CONFIG);
    if (isFirst) this.element.on("plotly_relayout", () => this.report());
    await drawn;
  }

  report() {
    const [start, end] = this.element.layout.xaxis.range;
    const [low, high] = this.element.layout.yaxis.range.map(SCALES[this.sheet.grid].hertz);
    this.onView({ start, end, low, high });
  }

  close() {
    Plotly.purge(this.element);
  }
}
