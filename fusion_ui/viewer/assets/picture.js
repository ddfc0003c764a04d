// One panel's levels as the server sent them: a byte a cell, with the lowest row first.

import { element } from "./dom.js";
import { SCALES, clamp } from "./geometry.js";
import { minus } from "./text.js";

// A canvas with a pixel a cell. `shade(code, row)` is an index into the 256 `colors`.
export function bitmap(codes, [rows, columns], colors, shade) {
  const image = new ImageData(columns, rows);
  const [pixels, palette] = [new Uint32Array(image.data.buffer), new Uint32Array(colors.buffer)];
  for (let row = 0; row < rows; row++) {
    const [from, to] = [row * columns, (rows - 1 - row) * columns];
    for (let column = 0; column < columns; column++) pixels[to + column] = palette[shade(codes[from + column], row)];
  }
  const canvas = element("canvas", { width: columns, height: rows });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

export const cssColor = (colors, index) => `rgb(${colors.subarray(4 * index, 4 * index + 3)})`;
export const colorStops = (colors) => Array.from({ length: 52 }, (_, index) => cssColor(colors, index * 5));

export class Picture {
  constructor(panel, { grid, scale, differenceScale }) {
    Object.assign(this, panel, { grid });
    this.colorBy(panel.isDifference ? differenceScale : scale);
  }

  colorBy(scale) {
    if (scale.min !== this.scale?.min || scale.max !== this.scale.max) this.image = null;
    this.scale = scale;
  }

  preview(context, projection, isSmooth = false) {
    const { min, max, colors } = this.scale;
    const { lowest, step, tilt } = this;
    this.image ??= bitmap(this.codes, this.shape, colors, (code, row) =>
      clamp(Math.floor(((lowest + code * step + (tilt ? tilt[row] : 0) - min) / (max - min)) * 256), 0, 255),
    );
    const [left, right] = this.x.map((time) => projection.x(time));
    const [bottom, top] = this.y.map((height) => projection.yOfHeight(height));
    context.imageSmoothingEnabled = isSmooth;
    context.drawImage(this.image, left, top, right - left, bottom - top);
  }

  // The true level at a point, without pre-emphasis.
  levelText([time, hertz]) {
    const cell = (value, [first, last], count) => Math.floor(((value - first) / (last - first)) * count);
    const [rows, columns] = this.shape;
    const row = clamp(cell(SCALES[this.grid].height(hertz), this.y, rows), 0, rows - 1);
    const column = cell(time, this.x, columns);
    if (column < 0 || column >= columns) return "";
    const code = this.codes[row * columns + column];
    return minus(`${code ? "" : "< "}${(this.lowest + code * this.step).toFixed(1)} dB`);
  }

  // The hertz of the peak that is nearest to a point on screen, at its time, or null.
  nearestPeak([time, hertz]) {
    if (!this.peaks?.times.length) return null;
    const [times, freqs] = [new Float64Array(this.peaks.times.buffer), new Float32Array(this.peaks.freqs.buffer)];
    const column = nearestIndex(times, (each) => Math.abs(each - time));
    const count = freqs.length / times.length;
    const found = freqs.subarray(column * count, (column + 1) * count).filter(Boolean);
    const { height } = SCALES[this.grid];
    return found[nearestIndex(found, (each) => Math.abs(height(each) - height(hertz)))] ?? null;
  }
}

function nearestIndex(values, distance) {
  return values.reduce((best, value, index) => (distance(value) < distance(values[best]) ? index : best), 0);
}
