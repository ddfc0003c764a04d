// Scales, ticks and labels. A view is {start, end} in seconds and {low, high} in hertz.

const NOTES = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"];

// Plotly's fast heatmaps need equal cells, so mel is drawn in mels and labelled in hertz.
export const toHeight = (hertz, mel) => (mel ? 2595 * Math.log10(1 + hertz / 700) : hertz);
export const toHertz = (height, mel) => (mel ? 700 * (10 ** (height / 2595) - 1) : height);

function clampSpan(first, last, lowest, highest, least) {
  const size = Math.min(Math.max(last - first, least), highest - lowest);
  if (size === highest - lowest) return [lowest, highest];
  const start = Math.min(Math.max((first + last - size) / 2, lowest), highest - size);
  return [start, start + size];
}

export function clampView(view, bounds) {
  const [start, end] = clampSpan(view.start, view.end, bounds.start, bounds.end, 4 / bounds.high);
  const [low, high] = clampSpan(view.low, view.high, bounds.low, bounds.high, bounds.high / 1e4);
  return { start, end, low, high };
}

// Zooms in time, around a chosen time if that is in view.
export function zoomed(view, factor, around) {
  const middle = around > view.start && around < view.end ? around : (view.start + view.end) / 2;
  const half = ((view.end - view.start) * factor) / 2;
  return { ...view, start: middle - half, end: middle + half };
}

// Round frequencies at least `gap` pixels apart. The roundest are placed first.
export function frequencyTicks(view, mel, pixels, gap) {
  const [bottom, top] = [toHeight(view.low, mel), toHeight(view.high, mel)];
  const pixel = (hertz) => ((toHeight(hertz, mel) - bottom) / (top - bottom)) * pixels;
  const steps = [];
  for (let power = Math.ceil(Math.log10(view.high)); steps.length < 27; power--) {
    steps.push(10 ** power, 10 ** power / 2, 10 ** power / 5);
  }
  const multiples = (step) => {
    const first = Math.ceil(view.low / step - 1e-9);
    const count = Math.min(Math.floor(view.high / step + 1e-9) - first + 1, 200);
    return Array.from({ length: Math.max(count, 0) }, (_, index) => (first + index) * step);
  };
  let ticks = [];
  for (const step of steps) {
    const roomy = multiples(step).filter((hertz) => pixel(hertz + step) - pixel(hertz) >= gap * (mel ? 0.6 : 1));
    if (!mel && roomy.length) ticks = roomy;
    for (const hertz of mel ? roomy : []) {
      if (ticks.every((other) => Math.abs(pixel(other) - pixel(hertz)) >= gap)) ticks.push(hertz);
    }
  }
  ticks.sort((a, b) => a - b);
  const inThousands = view.high >= 10000 && ticks.every((hertz) => hertz % 100 === 0);
  const label = (hertz) => (inThousands && hertz >= 1000 ? `${hertz / 1000}k` : `${Number(hertz.toPrecision(8))}`);
  return { tickvals: ticks.map((hertz) => toHeight(hertz, mel)), ticktext: ticks.map(label) };
}

// With enough digits to tell neighbouring pixels of `span` apart.
export function formatWithin(value, span) {
  return value.toFixed(Math.min(Math.max(3 - Math.floor(Math.log10(span)), 0), 7));
}

export function noteName(hertz) {
  if (!(hertz >= 16)) return "";
  const semitones = 69 + 12 * Math.log2(hertz / 440);
  const note = Math.round(semitones);
  const cents = Math.round((semitones - note) * 100);
  return `${NOTES[note % 12]}${Math.floor(note / 12) - 1} ${cents < 0 ? "−" : "+"}${Math.abs(cents)}¢`;
}

export const AXIS = {
  showgrid: false,
  zeroline: false,
  ticks: "outside",
  ticklen: 4,
  tickcolor: "#888",
  tickangle: 0,
  exponentformat: "none",
};
export const PAPER = {
  paper_bgcolor: "rgba(0,0,0,0)",
  plot_bgcolor: "rgba(0,0,0,0)",
  font: { family: "inherit", size: 13 },
};
export const CONFIG = {
  displayModeBar: false,
  showSendToCloud: false,
  showTips: false,
  doubleClick: false,
  doubleClickDelay: 280,
};
