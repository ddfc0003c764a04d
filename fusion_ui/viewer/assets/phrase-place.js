// Which part of the recording the wide picture shows, and how tall it is.

/** @typedef {{start: number, end: number}} Span */
/** @typedef {Span & {low: number, high: number}} View */

const LEAST_FOR_STAGE = 345; // pixels, with the panels' titles, waveform and axis
const HEIGHTS = { least: 90, most: 300, share: 0.38, phone: 120 };

/**
 * The pixels that it takes of those that are free. It gives way before the panels do.
 * @param {number} free
 * @param {boolean} isPhone There the page scrolls anyway.
 */
export function heightWithin(free, isPhone) {
  if (isPhone) return HEIGHTS.phone;
  const height = Math.floor(Math.min(free - LEAST_FOR_STAGE, free * HEIGHTS.share, HEIGHTS.most));
  return height < HEIGHTS.least ? 0 : height;
}

/**
 * The span to show so that `time` is in it: the one on show if that will do, or else the first.
 * Any other is as long as those, and has `time` at `share` of its length.
 * @param {number} time
 * @param {number} share
 * @param {{shown: Span, first: Span, duration: number}} spans
 * @returns {Span}
 */
export function spanWith(time, share, { shown, first, duration }) {
  const known = [shown, first].find(({ start, end }) => time >= start && time <= end);
  if (known) return { start: known.start, end: known.end };
  const length = first.end - first.start;
  const start = Math.max(Math.min(time - share * length, duration - length), 0);
  return { start, end: Math.min(start + length, duration) };
}

/**
 * The first band while the panels look inside that, and otherwise all that is fused.
 * @param {View} view
 * @param {View} first
 * @param {View} bounds
 * @returns {{low: number, high: number}}
 */
export function bandFor(view, first, bounds) {
  const [low, high] = [Math.max(first.low, bounds.low), Math.min(first.high, bounds.high)];
  const slack = (high - low) / 1000; // the server rounds a view
  return view.low >= low - slack && view.high <= high + slack ? { low, high } : { low: bounds.low, high: bounds.high };
}
