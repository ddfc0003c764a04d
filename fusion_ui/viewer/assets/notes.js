// Notes on the pictures: semitone lines on the log grid, and the names of a spectrum's peaks.

import { AUDIBLE, hertzOfNote, noteName, noteOf } from "./text.js";

const LEAST_SEMITONE_PIXELS = 5; // closer lines would be a haze
const KEY_WIDTH = 9;
const BLACK_KEYS = [1, 3, 6, 8, 10];
const PEAK_DEPTH = 35; // decibels below the highest, down to which a peak is named
const PEAK_RISE = 8; // decibels above the valley on each side
const MOST_PEAKS = 12;

/**
 * The notes from `low` to `high` hertz, or none if `pixels` are too few for a line each.
 * @param {{low: number, high: number}} view
 * @param {number} pixels
 * @returns {number[]}
 */
export function semitones({ low, high }, pixels) {
  if (pixels / (noteOf(high) - noteOf(low)) < LEAST_SEMITONE_PIXELS) return [];
  const first = Math.round(noteOf(Math.max(low, AUDIBLE[0])));
  const last = Math.round(noteOf(Math.min(high, AUDIBLE[1])));
  return Array.from({ length: Math.max(last - first + 1, 0) }, (_, index) => first + index);
}

/**
 * A faint line at each semitone, stronger at each C, and piano keys along the left edge.
 * @param {CanvasRenderingContext2D} context
 * @param {{view: {low: number, high: number}, width: number, height: number, y: (hertz: number) => number}} projection
 */
export function drawSemitones(context, projection) {
  const y = (/** @type {number} */ note) => Math.round(projection.y(hertzOfNote(note)));
  for (const note of semitones(projection.view, projection.height)) {
    context.fillStyle = `rgb(150 150 150 / ${note % 12 ? 0.2 : 0.5})`;
    context.fillRect(0, y(note), projection.width, 1);
    const [top, height] = [y(note + 0.5), y(note - 0.5) - y(note + 0.5)];
    context.fillStyle = "#e8e8e8";
    context.fillRect(0, top, KEY_WIDTH, height);
    context.fillStyle = "#222";
    if (BLACK_KEYS.includes(note % 12)) context.fillRect(0, top, KEY_WIDTH - 3, height);
    else if (!BLACK_KEYS.includes((note + 1) % 12)) context.fillRect(0, top, KEY_WIDTH, 1);
  }
}

/**
 * The highest peaks of a spectrum that have a note, and room for its name.
 * @param {{x: number[], db: number[]}} spectrum Hertz and levels.
 * @param {(hertz: number) => number} pixelOf
 * @param {number} room The pixels that a name takes.
 * @returns {{hertz: number, db: number, name: string}[]}
 */
export function namedPeaks({ x, db }, pixelOf, room) {
  const faintest = Math.max(...db) - PEAK_DEPTH;
  const isAudible = (/** @type {number} */ at) => x[at] >= AUDIBLE[0] && x[at] <= AUDIBLE[1];
  const peaks = [...db.keys()].filter((at) => db[at] > faintest && db[at] > db[at - 1] && isAudible(at) && standsOut(db, at));
  /** @type {{hertz: number, db: number, name: string}[]} */
  const named = [];
  for (const at of peaks.sort((a, b) => db[b] - db[a])) {
    const hertz = centreOf(x, db, at);
    if (named.some((other) => Math.abs(pixelOf(other.hertz) - pixelOf(hertz)) < room)) continue;
    named.push({ hertz, db: db[at], name: noteName(Math.round(noteOf(hertz))) });
  }
  return named.slice(0, MOST_PEAKS);
}

/**
 * Whether the level falls far enough on both sides, before it rises above this point's.
 * @param {number[]} db
 * @param {number} at
 */
function standsOut(db, at) {
  return [-1, 1].every((step) => {
    for (let other = at + step; db[other] <= db[at]; other += step) if (db[other] <= db[at] - PEAK_RISE) return true;
    return false;
  });
}

/**
 * The centre of gravity of a peak's top, which lies between cells that may be a semitone apart.
 * @param {number[]} x
 * @param {number[]} db
 * @param {number} at
 */
function centreOf(x, db, at) {
  let [first, last] = [at - 1, at + 1];
  while (db[first] > db[at] - PEAK_RISE) first--;
  while (db[last] > db[at] - PEAK_RISE) last++;
  const powers = db.slice(first, last + 1).map((level) => 10 ** ((level - db[at]) / 10));
  return powers.reduce((sum, power, index) => sum + power * x[first + index], 0) / powers.reduce((sum, power) => sum + power);
}
