// When the pitch has an axis of its own, and how far that reaches. Figures follow the same rules, in
// fusion_core/plot/overlay.py.

import { Projection } from "../../viewer/assets/geometry.js";

/** @import { Band, Options } from "./types.js" */

const SQUEEZED = 1 / 3; // of a panel's height, below which the whole range of the pitch lies
const NARROW_RANGE = 8; // a highest pitch over a lowest: up to this, the range itself is the axis
const STRAYS = 0.02; // the share of frames at each end that may lie off the axis
const ROOM = 0.15; // in octaves, above and below the rest
const STEPS = 4; // in an octave, at which the axis may end
const LEAST_USED = 0.6; // of an axis that is kept

/**
 * The grid of the pitch's own axis, or null if it lies on the picture.
 * @param {Options["pitch_axis"]} choice
 * @param {Band} range
 * @param {Band} view
 * @param {string} grid The picture's.
 */
export function ownGrid(choice, range, view, grid) {
  if (choice !== "auto") return /** @type {const} */ ({ picture: null, hertz: "linear", notes: "log" })[choice];
  const isOutside = range.high <= view.low || range.low >= view.high;
  const isSqueezed = grid !== "log" && 1 - new Projection(view, grid).y(range.high) < SQUEEZED;
  return isOutside || isSqueezed ? "linear" : null;
}

/**
 * Whole quarter octaves around these pitches. The ends so far stay while they fit, so that panning is calm.
 * @param {number[]} pitches
 * @param {Band} range
 * @param {Band | null} held
 * @returns {Band}
 */
export function limitsFor(pitches, range, held) {
  if (range.high <= NARROW_RANGE * range.low) return range;
  if (!pitches.length) return held ?? range;
  const sorted = Float64Array.from(pitches).sort();
  const [least, most] = [STRAYS, 1 - STRAYS].map((share) => sorted[Math.round(share * (sorted.length - 1))]);
  const low = 2 ** (Math.floor(STEPS * (Math.log2(least) - ROOM)) / STEPS);
  const high = 2 ** (Math.ceil(STEPS * (Math.log2(most) + ROOM)) / STEPS);
  const fits = held && held.low !== range.low && held.low < least && most < held.high && Math.log(high / low) >= LEAST_USED * Math.log(held.high / held.low);
  return fits ? held : { low, high };
}
