// Ticks as {value, text}, placed so that their labels never touch.

import { Projection, duration } from "./geometry.js";
import { AUDIBLE, hertzOfNote, hertzText, noteName, noteOf, rounded } from "./text.js";

const DIGIT_WIDTH = 7; // at least that of any digit in the axes' font
const LABEL_GAP = 12;
const OVERHANG = 6; // how far a label may stand out of its panel: less than half the way to the next
const KILOHERTZ_FROM = 10000;

// Which notes get a tick, from the most to the fewest, with the least semitones between two.
const NOTE_SETS = [
  { apart: 1, has: () => true },
  { apart: 2, has: (note) => [0, 2, 4, 7, 9].includes(note % 12) },
  { apart: 3, has: (note) => [0, 4, 7].includes(note % 12) },
  { apart: 5, has: (note) => [0, 7].includes(note % 12) },
  ...[12, 24, 48].map((apart) => ({ apart, has: (note) => (note - 60) % apart === 0 })),
];

export const labelWidth = (text) => text.length * DIGIT_WIDTH;

// 1, 2 and 5 times the powers of ten, falling from above `largest`.
function roundSteps(largest) {
  const first = Math.ceil(Math.log10(largest));
  return Array.from({ length: 9 }, (_, index) => 10 ** (first - index)).flatMap((step) => [step, step / 2, step / 5]);
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.min(Math.floor(high / step + 1e-9) - first + 1, 200);
  return Array.from({ length: Math.max(count, 0) }, (_, index) => rounded((first + index) * step, 14));
}

export function timeTicks(view, pixels) {
  const projection = new Projection(view, "linear", pixels);
  const label = (time, step) => (time ? time.toFixed(Math.max(Math.ceil(-Math.log10(step) - 1e-9), 0)) : "0");
  const room = (step) => Math.max(labelWidth(label(view.end, step)) + LABEL_GAP, 40);
  const steps = roundSteps(duration(view));
  const step = steps.findLast((each) => (each / duration(view)) * pixels >= room(each)) ?? steps[0];
  return multiples(step, view.start, view.end).map((value) => {
    const [text, x] = [label(value, step), projection.x(value)];
    const fits = Math.min(x, pixels - x) + OVERHANG >= labelWidth(text) / 2;
    return { value, text: fits ? text : "" };
  });
}

// The axis's ticks, at least `gap` pixels apart, its title and its unit.
export function frequencyAxis(view, grid, pixels, gap) {
  const projection = new Projection(view, grid, 1, pixels);
  const notes = grid === "log" ? noteTicks(projection, gap) : [];
  if (notes.length >= 2) return { ticks: notes, title: "Note and Hz", unit: "Hz" };
  const [unit, size] = view.high >= KILOHERTZ_FROM ? ["kHz", 1000] : ["Hz", 1];
  return {
    ticks: roundFrequencies(projection, gap).map((value) => ({ value, text: `${rounded(value / size, 9)}` })),
    unit,
    title: grid === "linear" ? `Frequency (${unit})` : `${unit} (${grid} scale)`,
  };
}

// What to add to the axis's title when there are more frequencies than the view shows.
export function partOfBand(view, bounds) {
  const isPart = view.high - view.low < 0.99 * (bounds.high - bounds.low);
  return isPart ? `, part of ${hertzText(bounds.low)} to ${hertzText(bounds.high)}` : "";
}

function roundFrequencies(projection, gap) {
  const { view, grid } = projection;
  const apart = (a, b) => Math.abs(projection.y(a) - projection.y(b));
  const steps = roundSteps(view.high);
  if (grid === "linear") return multiples(steps.findLast((step) => apart(0, step) >= gap) ?? steps[0], view.low, view.high);
  const ticks = []; // the roundest are placed first
  for (const step of steps) {
    for (const hertz of multiples(step, view.low, view.high)) {
      const isRoomy = apart(hertz, hertz + step) >= gap * 0.6;
      if (isRoomy && ticks.every((other) => apart(other, hertz) >= gap)) ticks.push(hertz);
    }
  }
  return ticks.sort((a, b) => a - b);
}

function noteTicks(projection, gap) {
  const { view, height } = projection;
  if (view.high < 4 * AUDIBLE[0] || view.low > AUDIBLE[1] / 4) return [];
  const [first, last] = [noteOf(Math.max(view.low, 1e-3)), noteOf(view.high)];
  const set = NOTE_SETS.find(({ apart }) => (apart / (last - first)) * height >= gap);
  const notes = set ? multiples(1, first, last).filter((note) => set.has(note + 480)) : [];
  return notes.map((note) => {
    const value = hertzOfNote(note);
    const hertz = value >= KILOHERTZ_FROM ? `${rounded(value / 1000, 3)}k` : `${value < 16 ? rounded(value, 2) : Math.round(value)}`;
    return { value, text: value >= AUDIBLE[0] && value <= AUDIBLE[1] ? `${noteName(note)}\u2002${hertz}` : hertz };
  });
}
