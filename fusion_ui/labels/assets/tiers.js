// Intervals and their boundaries. Each function only works out a change, which the caller commits.
//
// A tier's boundaries are the edges of its labels, and those that it lists for blank intervals.
// The labels without a tier, whose tier is null, may overlap and have no blank intervals.

import { edgesOf, moved } from "./document.js";

/** @import { LabelDocument } from "./document.js" */
/** @import { Change, Edges, Entry, Label, Tier } from "./types.js" */
/** @typedef {number | null} TierId */
/** @typedef {{ duration: number, shortest: number }} Limits In seconds: the sound, and the least that a move leaves of an interval. */

// Other programs' files can give one boundary as two numbers that differ in their last digits.
export const isSame = (/** @type {number} */ a, /** @type {number} */ b) => Math.abs(a - b) < 1e-9;
export const isPoint = (/** @type {Edges} */ { start, end }) => start === end;
const inOrder = (/** @type {number[]} */ times) =>
  times.sort((a, b) => a - b).filter((time, index) => !index || !isSame(time, times[index - 1]));

/**
 * A tier to stand under the others.
 * @param {LabelDocument} doc
 * @param {string} name
 * @param {Tier["kind"]} kind
 * @returns {Tier}
 */
export function newTier(doc, name, kind) {
  const id = doc.newId();
  return { type: "tier", id, place: id, name, kind, extent: null, boundaries: [] };
}

/**
 * @param {LabelDocument} doc
 * @param {Edges} edges
 * @param {string} text
 * @param {TierId} tier
 * @returns {Label}
 */
export function newLabel(doc, edges, text, tier) {
  return { type: "label", id: doc.newId(), ...edgesOf(edges), label: text, tier };
}

/** @type {(edges: Edges) => Tier["kind"]} */
export const kindFor = (edges) => (isPoint(edges) ? "point" : "interval");

/** @type {(tier: Tier, edges: Edges) => boolean} Whether a tier is of the kind for these edges. */
export const suits = (tier, edges) => edges.low !== null || tier.kind === kindFor(edges);

/** @type {WeakMap<Label[], number[]>} A document makes its lists of spans anew at every change. */
const knownBoundaries = new WeakMap();

/**
 * In order of time.
 * @param {LabelDocument} doc
 * @param {TierId} tier
 */
export function boundariesOf(doc, tier) {
  const spans = doc.spansOn(tier);
  const times = knownBoundaries.get(spans) ?? inOrder([...spans.flatMap(({ start, end }) => [start, end]), ...(doc.tier(tier)?.boundaries ?? [])]);
  knownBoundaries.set(spans, times);
  return times;
}

/** @type {(doc: LabelDocument, tier: TierId, time: number) => boolean} */
export const hasBoundary = (doc, tier, time) => boundariesOf(doc, tier).some((each) => isSame(each, time));

/** @type {(one: Edges, other: Edges) => boolean} Intervals may touch, but two points may not. */
export const overlap = (one, other) =>
  isPoint(one) && isPoint(other) ? one.start === other.start : one.start < other.end - 1e-9 && other.start < one.end - 1e-9;

/** @type {(from: Edges, to: Edges) => boolean} Whether an interval only shifts its boundaries, and does not jump elsewhere. */
export const isStretch = (from, to) => [from, to].every((each) => each.low === null && !isPoint(each)) && overlap(from, to);

/**
 * The nearest boundaries before and after a time, or else the ends of the tier.
 * @param {LabelDocument} doc
 * @param {TierId} tier
 * @param {number} time
 * @param {number} duration
 */
export function around(doc, tier, time, duration) {
  const others = boundariesOf(doc, tier).filter((each) => !isSame(each, time));
  const [first, last] = doc.tier(tier)?.extent ?? [0, duration];
  return edgesOf({
    start: others.findLast((each) => each < time) ?? Math.min(time > first ? first : 0, time),
    end: others.find((each) => each > time) ?? Math.max(time < last ? last : duration, time),
  });
}

/**
 * The time nearest to `to` that the boundary at `from` can reach on all these tiers.
 * It may close a gap, but leaves something of each label.
 * @param {LabelDocument} doc
 * @param {TierId[]} tiers
 * @param {number} from
 * @param {number} to
 * @param {Limits} limits
 */
export function reachable(doc, tiers, from, to, { duration, shortest }) {
  let [earliest, latest] = [Math.min(0, from), Math.max(duration, from)];
  for (const tier of tiers) {
    if (doc.tier(tier)?.kind === "interval") {
      const { start, end } = around(doc, tier, from, duration);
      [earliest, latest] = [Math.max(earliest, start), Math.min(latest, end)];
    }
    for (const label of doc.spansOn(tier).filter((each) => !isPoint(each))) {
      const kept = Math.min(shortest, (label.end - label.start) / 2);
      if (isSame(label.end, from)) earliest = Math.max(earliest, label.start + kept);
      if (isSame(label.start, from)) latest = Math.min(latest, label.end - kept);
    }
  }
  return Math.min(Math.max(to, earliest), latest);
}

/**
 * Move boundaries, with the labels on both sides of each.
 * @param {LabelDocument} doc
 * @param {TierId[]} tiers
 * @param {[from: number, to: number][]} moves
 * @returns {Change}
 */
export function moveBoundaries(doc, tiers, moves) {
  const real = moves.filter(([from, to]) => from !== to);
  const shifted = (/** @type {number} */ time) => real.find(([from]) => isSame(from, time))?.[1] ?? time;
  const isMoved = (/** @type {number} */ time) => shifted(time) !== time;
  /** @type {Entry[]} */
  const put = [];
  for (const id of tiers) {
    for (const label of doc.spansOn(id)) {
      if (isMoved(label.start) || isMoved(label.end)) put.push(moved(label, { start: shifted(label.start), end: shifted(label.end) }));
    }
    const tier = doc.tier(id);
    if (tier?.boundaries.some(isMoved)) put.push({ ...tier, boundaries: inOrder(tier.boundaries.map(shifted)) });
  }
  return { put, drop: [] };
}

/**
 * Give a label other edges. An interval takes its neighbours' edges along, as far as they can go.
 * @param {LabelDocument} doc
 * @param {Label} label
 * @param {Edges} edges
 * @param {Limits} limits
 * @returns {Change} Empty if its tier has no room there.
 */
export function moveLabel(doc, label, edges, limits) {
  if (!isStretch(label, edges) || label.isElsewhere) {
    const tier = doc.tier(label.tier);
    const fits = !tier || (suits(tier, edges) && !obstacle(doc, tier.id, edges, label));
    return { put: fits ? [moved(label, edges)] : [], drop: [] };
  }
  const reached = (/** @type {"start" | "end"} */ edge) => reachable(doc, [label.tier], label[edge], edges[edge], limits);
  return moveBoundaries(doc, [label.tier], [[label.start, reached("start")], [label.end, reached("end")]]);
}

/**
 * The label of a tier that is in the way of these edges.
 * @param {LabelDocument} doc
 * @param {number} tier
 * @param {Edges} edges
 * @param {Label | null} except
 */
export function obstacle(doc, tier, edges, except = null) {
  return edges.low === null ? doc.spansOn(tier).find((label) => label !== except && overlap(label, edges)) : undefined;
}

/**
 * The part of a span that is free on a tier, for a span that was drawn a little into its neighbours.
 * @param {LabelDocument} doc
 * @param {number} tier
 * @param {Edges} edges
 * @returns {Edges | null} Null if its middle is taken, or it holds a whole label.
 */
export function freePart(doc, tier, edges) {
  if (!obstacle(doc, tier, edges)) return edges;
  const middle = (edges.start + edges.end) / 2;
  let { start, end } = edges;
  for (const label of doc.spansOn(tier).filter((each) => overlap(each, edges))) {
    if (label.start < edges.start && label.end < middle) start = label.end;
    else if (label.end > edges.end && label.start > middle) end = label.start;
    else return null;
  }
  return edgesOf({ start, end });
}

/**
 * Add boundaries, or points to a tier of points. As in Praat, a text stays left of its new boundary.
 * @param {LabelDocument} doc
 * @param {Tier} tier
 * @param {number[]} times
 * @returns {Change}
 */
export function addBoundaries(doc, tier, times) {
  const fresh = inOrder([...times]).filter((time) => !hasBoundary(doc, tier.id, time));
  if (tier.kind === "point" || !fresh.length) {
    return { put: fresh.map((time) => newLabel(doc, edgesOf({ start: time, end: time }), "", tier.id)), drop: [] };
  }
  const cutOf = (/** @type {Label} */ label) => fresh.find((time) => label.start < time && time < label.end);
  const split = doc.spansOn(tier.id).filter((label) => cutOf(label) !== undefined);
  const boundaries = inOrder([...tier.boundaries, ...fresh, ...split.map(({ end }) => end)]);
  return { put: [{ ...tier, boundaries, isImplied: false }, ...split.map((label) => moved(label, { end: cutOf(label) }))], drop: [] };
}

/**
 * Remove a boundary, which joins the intervals on its two sides and their texts.
 * @param {LabelDocument} doc
 * @param {TierId} id
 * @param {number} time
 * @param {number} duration
 * @returns {Change}
 */
export function removeBoundary(doc, id, time, duration) {
  const tier = doc.tier(id);
  const intervals = doc.spansOn(id).filter((label) => !isPoint(label));
  const left = intervals.find(({ end }) => isSame(end, time));
  const right = intervals.find(({ start }) => isSame(start, time));
  const { start, end } = around(doc, id, time, duration);
  /** @type {Entry[]} */
  const put = tier ? [{ ...tier, boundaries: tier.boundaries.filter((each) => !isSame(each, time)) }] : [];
  if (left && right) return { put: [...put, { ...moved(left, { end: right.end }), label: left.label + right.label }], drop: [right.id] };
  if (tier && left) put.push(moved(left, { end }));
  if (tier && right) put.push(moved(right, { start }));
  return { put, drop: [] };
}

/**
 * Give a label another text. An interval without one becomes blank, and keeps its boundaries.
 * @param {LabelDocument} doc
 * @param {Label} label
 * @param {string} text
 * @returns {Change}
 */
export function retext(doc, label, text) {
  const tier = doc.tier(label.tier);
  if (text || !tier || label.low !== null || isPoint(label) || label.cells) return { put: [{ ...label, label: text }], drop: [] };
  return { put: [{ ...tier, boundaries: inOrder([...tier.boundaries, label.start, label.end]), isImplied: false }], drop: [label.id] };
}
