// Views, and where things lie in them. A view is {start, end} in seconds and {low, high} in hertz.
// A height is a frequency on the axis along which a grid is even, as in fusion_core's scales.py.

export const SCALES = {
  linear: { height: (hertz) => hertz, hertz: (height) => height },
  mel: { height: (hertz) => 2595 * Math.log10(1 + hertz / 700), hertz: (height) => 700 * (10 ** (height / 2595) - 1) },
  log: { height: (hertz) => Math.log2(Math.max(hertz, 1e-9) / 440), hertz: (height) => 440 * 2 ** height },
};

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const duration = ({ start, end }) => end - start;
export const hasBand = (selection) => selection?.low != null;
export const isSameView = (a, b) => ["start", "end", "low", "high"].every((edge) => a[edge] === b[edge]);

// A view spread over a rectangle of pixels, with y counted from the top.
export class Projection {
  constructor(view, grid, width = 1, height = 1) {
    Object.assign(this, { view, grid, width, height, scale: SCALES[grid] });
    [this.bottom, this.top] = [this.scale.height(view.low), this.scale.height(view.high)];
  }

  x(time) {
    return ((time - this.view.start) / duration(this.view)) * this.width;
  }

  y(hertz) {
    return this.yOfHeight(this.scale.height(hertz));
  }

  yOfHeight(height) {
    return ((this.top - height) / (this.top - this.bottom)) * this.height;
  }

  time(x) {
    return this.view.start + (x / this.width) * duration(this.view);
  }

  hertz(y) {
    return this.scale.hertz(this.top - (y / this.height) * (this.top - this.bottom));
  }

  holds([time, hertz]) {
    const { start, end, low, high } = this.view;
    return time >= start && time <= end && hertz >= low && hertz <= high;
  }

  // The view in which what lies at pixel `from` lies at `to`, enlarged by `zoom`. All are [x, y].
  moved(from, to, zoom = [1, 1]) {
    const source = (edge, axis) => from[axis] + (edge - to[axis]) / zoom[axis];
    const view = { ...this.view };
    if (from[0] !== to[0] || zoom[0] !== 1) {
      [view.start, view.end] = [this.time(source(0, 0)), this.time(source(this.width, 0))];
    }
    if (from[1] !== to[1] || zoom[1] !== 1) {
      [view.low, view.high] = [this.hertz(source(this.height, 1)), this.hertz(source(0, 1))];
    }
    return view;
  }
}

// The nearest view inside the bounds. It keeps its size on screen as far as it can.
export function clampView(view, bounds, grid) {
  const { height, hertz } = SCALES[grid];
  const [start, end] = clampSpan(view.start, view.end, bounds.start, bounds.end, 4 / bounds.high);
  const [lowest, highest] = [height(bounds.low), height(bounds.high)];
  const heights = [height(view.low), height(view.high)];
  const [bottom, top] = clampSpan(...heights, lowest, highest, (highest - lowest) / 1e4);
  // Frequencies that stay are not converted back, which would round them.
  const low = bottom === lowest ? bounds.low : bottom === heights[0] ? view.low : hertz(bottom);
  const high = top === highest ? bounds.high : top === heights[1] ? view.high : hertz(top);
  return { start, end, low, high };
}

function clampSpan(first, last, lowest, highest, least) {
  if (first >= lowest && last <= highest && last - first >= least) return [first, last];
  const size = Math.max(last - first, least);
  const start = (first + last - size) / 2;
  if (size >= highest - lowest) return [lowest, highest];
  if (start + size >= highest) return [highest - size, highest];
  return [Math.max(start, lowest), Math.max(start, lowest) + size];
}

// The selection between two points. Points at one frequency give a span without a band.
export function between([time, hertz], [otherTime, otherHertz]) {
  const [start, end] = [Math.min(time, otherTime), Math.max(time, otherTime)];
  if (hertz === otherHertz) return { start, end, low: null, high: null };
  return { start, end, low: Math.min(hertz, otherHertz), high: Math.max(hertz, otherHertz) };
}
