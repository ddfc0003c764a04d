// The linked Plotly heatmaps, and where each lies in pixels.

import { AXIS, CONFIG, PAPER, frequencyTicks, toHeight, toHertz } from "./axes.js";

const MARGIN = { left: 60, right: 8, top: 24, bottom: 42 };
const GAP = { across: 20, down: 30 };
const NARROWEST_PANEL = 215;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const colorscale = (colors) => colors.map((color, index) => [index / (colors.length - 1), color]);

function trace(panel, index, pictures) {
  const [rows, columns] = panel.shape;
  const z = Array.from({ length: rows }, (_, row) => {
    const base = panel.lowest + (panel.tilt?.[row] ?? 0);
    const levels = new Float32Array(columns);
    for (let column = 0; column < columns; column++) {
      levels[column] = base + panel.codes[row * columns + column] * panel.step;
    }
    return levels;
  });
  const dx = (panel.x[1] - panel.x[0]) / columns;
  const dy = (panel.y[1] - panel.y[0]) / rows;
  const scale = panel.isDifference ? pictures.differenceScale : pictures.scale;
  return {
    type: "heatmap", name: panel.title, xaxis: `x${suffix(index)}`, yaxis: `y${suffix(index)}`,
    z, dx, dy, x0: panel.x[0] + dx / 2, y0: panel.y[0] + dy / 2,
    zmin: scale.min, zmax: scale.max, colorscale: colorscale(scale.colors),
    xgap: panel.gap, ygap: panel.gap, showscale: false, hoverinfo: "skip",
  };
}

function suffix(index) {
  return index ? index + 1 : "";
}

function arrange(count, stacked, width, fullHeight) {
  const room = width - MARGIN.left - MARGIN.right + GAP.across;
  const rows = stacked ? count : Math.ceil(count / Math.max(Math.floor(room / NARROWEST_PANEL), 1));
  const columns = Math.ceil(count / rows);
  const free = fullHeight - MARGIN.top - MARGIN.bottom - GAP.down * (rows - 1);
  const height = Math.floor(clamp(free / rows, rows > 1 ? 125 : 240, 760));
  const panelWidth = Math.floor(room / columns) - GAP.across;
  return Array.from({ length: count }, (_, index) => ({
    left: MARGIN.left + (index % columns) * (panelWidth + GAP.across),
    top: MARGIN.top + Math.floor(index / columns) * (height + GAP.down),
    width: panelWidth,
    height,
    isFirstInRow: index % columns === 0,
    isLastInColumn: index + columns >= count,
  }));
}

function outline({ start, end, low, high }, index, mel) {
  return {
    type: "rect", xref: `x${suffix(index)}`, yref: `y${suffix(index)}`, line: { color: "#00e05a", width: 3 },
    x0: start, x1: end, y0: toHeight(low, mel), y1: toHeight(high, mel),
  };
}

export class Heatmaps {
  boxes = [];

  constructor(element, { onView, onReset }) {
    Object.assign(this, { element, onView, onReset });
    element.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
  }

  setPictures(pictures) {
    this.pictures = pictures;
    this.shown = pictures.panels.filter((panel) => panel.shown);
    this.traces = this.shown.map((panel, index) => trace(panel, index, pictures));
  }

  get panelSize() {
    return this.boxes.length ? [this.boxes[0].width, this.boxes[0].height] : null;
  }

  async draw(view, bounds, width, height) {
    this.view = view;
    this.boxes = arrange(this.shown.length, this.pictures.stacked, width, height);
    const layout = this.layout(view, bounds, width);
    // Redrawing would cut a drag short.
    if (this.dragging) await this.dragging;
    if (view !== this.view) return;
    const isNew = !this.element.on;
    const drawn = Plotly.react(this.element, this.traces, layout, CONFIG);
    if (isNew) this.listen();
    await drawn;
  }

  layout(view, bounds, width) {
    const { mel } = this.pictures;
    const last = this.boxes.at(-1);
    const height = last.top + last.height + MARGIN.bottom;
    const layout = {
      ...PAPER, width, height, dragmode: this.dragMode, hovermode: false,
      plot_bgcolor: this.shown.some((panel) => panel.gap) ? "#4a4a55" : PAPER.plot_bgcolor,
      margin: { l: 0, r: 0, t: 0, b: 0, autoexpand: false },
      shapes: this.shown.flatMap((panel, index) => panel.outlines.map((each) => outline(each, index, mel))),
    };
    const ticks = frequencyTicks(view, mel, last.height, last.height > 200 ? 34 : 22);
    this.boxes.forEach((box, index) => {
      layout[`xaxis${suffix(index)}`] = {
        ...AXIS, anchor: `y${suffix(index)}`, matches: index ? "x" : undefined,
        domain: [box.left / width, (box.left + box.width) / width],
        range: [view.start, view.end], minallowed: bounds.start, maxallowed: bounds.end,
        nticks: Math.max(3, Math.floor(box.width / 60)), showticklabels: box.isLastInColumn,
        title: { text: box.isLastInColumn ? "Time (s)" : "", standoff: 4 },
      };
      layout[`yaxis${suffix(index)}`] = {
        ...AXIS, ...structuredClone(ticks), anchor: `x${suffix(index)}`, matches: index ? "y" : undefined,
        domain: [1 - (box.top + box.height) / height, 1 - box.top / height],
        range: [toHeight(view.low, mel), toHeight(view.high, mel)],
        minallowed: toHeight(bounds.low, mel), maxallowed: toHeight(bounds.high, mel),
        showticklabels: box.isFirstInRow,
        title: { text: box.isFirstInRow ? (mel ? "Hz (mel scale)" : "Frequency (Hz)") : "", standoff: 4 },
      };
    });
    return layout;
  }

  listen() {
    this.element.on("plotly_doubleclick", this.onReset);
    this.element.on("plotly_relayout", (change) => {
      if (!Object.keys(change).some((key) => key.includes(".range"))) return;
      const [start, end] = this.element.layout.xaxis.range;
      const [low, high] = this.element.layout.yaxis.range.map((y) => toHertz(y, this.pictures.mel));
      this.onView({ start, end, low, high });
    });
    this.element.addEventListener("pointerdown", () => {
      this.dragging = new Promise((resolve) => {
        const ended = new AbortController();
        const end = () => {
          ended.abort();
          setTimeout(() => resolve((this.dragging = null)), 30); // after Plotly has reported the drag
        };
        for (const type of ["pointerup", "pointercancel"]) addEventListener(type, end, { signal: ended.signal });
      });
    });
  }

  // A plain wheel scrolls the page. With Ctrl, which a trackpad's pinch also sends, it zooms.
  onWheel(event) {
    const point = (event.ctrlKey || event.metaKey) && this.pointAt(event);
    if (!point) return;
    event.preventDefault();
    const factor = Math.exp(clamp(event.deltaY / 100, -0.3, 0.3));
    const toward = (edge, fixed) => fixed + (edge - fixed) * factor;
    const { start, end, low, high } = this.view;
    const [time, hertz] = point;
    this.onView({ start: toward(start, time), end: toward(end, time), low: toward(low, hertz), high: toward(high, hertz) });
  }

  // The index of the panel under the pointer, or -1.
  panelAt({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    const [x, y] = [clientX - left, clientY - top];
    return this.boxes.findIndex((box) => x >= box.left && x <= box.left + box.width && y >= box.top && y <= box.top + box.height);
  }

  // The [second, hertz] under the pointer, if it is over a panel.
  pointAt(event) {
    const box = this.boxes[this.panelAt(event)];
    if (!box) return null;
    const { left, top } = this.element.getBoundingClientRect();
    const across = (event.clientX - left - box.left) / box.width;
    const up = 1 - (event.clientY - top - box.top) / box.height;
    const { view, pictures: { mel } } = this;
    const [bottom, peak] = [toHeight(view.low, mel), toHeight(view.high, mel)];
    return [view.start + across * (view.end - view.start), toHertz(bottom + up * (peak - bottom), mel)];
  }

  // How far across and up the view a point lies, from 0 to 1.
  sharesOf([time, hertz]) {
    const { view, pictures: { mel } } = this;
    const [bottom, peak] = [toHeight(view.low, mel), toHeight(view.high, mel)];
    return [(time - view.start) / (view.end - view.start), (toHeight(hertz, mel) - bottom) / (peak - bottom)];
  }

  // A panel's true level at a point, without pre-emphasis.
  levelText(panel, [time, hertz]) {
    const cell = (value, [first, last], count) => Math.floor(((value - first) / (last - first)) * count);
    const [rows, columns] = panel.shape;
    const row = clamp(cell(toHeight(hertz, this.pictures.mel), panel.y, rows), 0, rows - 1);
    const column = cell(time, panel.x, columns);
    if (column < 0 || column >= columns) return "";
    const code = panel.codes[row * columns + column];
    return `${code ? "" : "< "}${(panel.lowest + code * panel.step).toFixed(1)} dB`.replace("-", "−");
  }
}
