// The tiers as strips under the waveform, and what a pointer does on them.

import { edgesOf } from "./document.js";
import { ROW_PIXELS, paintStrip } from "./strip-painting.js";
import * as tiers from "./tiers.js";

/** @import { Editor } from "./editor.js" */
/** @import { TierId } from "./tiers.js" */
/** @import { Edges, Label, Projection } from "./types.js" */
/** @typedef {{ tier: TierId, name: string, top: number, height: number, lanes: Label[][] }} Row */
/** @typedef {{ pixel: [number, number], grip: number, projection: Projection }} Place The pixel counts from the strips' corner. */

const MOST_ROWS = 12;
const MOST_LANES = 3; // for labels that overlap
const SNAP_PIXELS = 3;
const PLUS_PIXELS = 8;

export class Strips {
  /** @type {{ tiers: TierId[], moves: [number, number][] } | null} Boundaries on their way. */
  preview = null;
  /** @type {Row[]} */
  rows = [];
  /** @type {(label: Label) => boolean} */
  isFound = () => true;

  /**
   * @param {Editor} editor
   * @param {() => void} beginTyping
   */
  constructor(editor, beginTyping) {
    this.editor = editor;
    this.doubleClick = beginTyping;
  }

  /** Follow the document. */
  update() {
    const { doc, tier: chosen } = this.editor;
    const hasStrip = (/** @type {TierId} */ id) => doc.spansOn(id).length || (id !== null && !doc.tier(id)?.isImplied);
    const all = [...doc.tiers.map(({ id }) => id), null].filter(hasStrip);
    // Of many tiers, those around the chosen one show.
    const first = Math.floor(Math.max(all.indexOf(chosen), 0) / MOST_ROWS) * MOST_ROWS;
    let top = 0;
    this.rows = all.slice(first, first + MOST_ROWS).map((tier, index) => {
      const lanes = lanesOf(doc.spansOn(tier));
      const name = doc.tier(tier)?.name ?? (all.length > 1 ? "no tier" : "labels");
      const height = lanes.length * ROW_PIXELS;
      top += height;
      return { tier, name: all.length > MOST_ROWS ? `${first + index + 1}/${all.length} ${name}` : name, top: top - height, height, lanes };
    });
  }

  /** What the viewer writes beside each strip. */
  get titles() {
    return this.rows.map(({ tier, name, height }) => ({ name, height, isChosen: this.rows.length > 1 && tier === this.editor.tier }));
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Projection} projection
   */
  paint(context, projection) {
    const { doc, active, tier: chosen, viewer: { selection } } = this.editor;
    for (const row of this.rows) {
      const moves = this.preview?.tiers.includes(row.tier) ? this.preview.moves : [];
      paintStrip(context, projection, row, {
        shifted: (time) => moves.find(([from]) => tiers.isSame(from, time))?.[1] ?? time,
        blankBoundaries: doc.tier(row.tier)?.boundaries ?? [],
        selection: row.tier === chosen && !active && selection?.low === null ? selection : null,
        plusAt: this.#plusAt(row),
        isFound: this.isFound,
        active,
      });
    }
  }

  /**
   * Show where the active label's edges would go, while the selection is dragged.
   * @param {Edges | null} edges
   */
  follow(edges) {
    const { doc, active, limits } = this.editor;
    if (!active) return;
    const moved = edges && tiers.moveLabel(doc, active, edges, limits).put.find(({ id }) => id === active.id);
    const isSpan = moved?.type === "label" && edges && tiers.isStretch(active, edges);
    this.preview = isSpan ? { tiers: [active.tier], moves: [[active.start, moved.start], [active.end, moved.end]] } : null;
  }

  /** @param {Place} place */
  cursorAt(place) {
    const found = this.#find(place);
    return found?.boundary === undefined || found.isPlus ? "pointer" : "ew-resize";
  }

  /** @param {Place} place */
  click(place) {
    const { editor } = this;
    const found = this.#find(place);
    if (!found) return;
    const { row: { tier }, time, isPlus, boundary, label } = found;
    if (isPlus) editor.addBoundaries(tier);
    else if (boundary !== undefined) editor.selectOn(tier, edgesOf({ start: boundary, end: boundary }));
    else if (label) {
      editor.selectOn(tier, label);
      editor.activate(label); // another may have the same edges
    } else if (editor.doc.tier(tier)?.kind === "point") editor.selectOn(tier, edgesOf({ start: time, end: time }));
    else editor.selectOn(tier, tiers.around(editor.doc, tier, time, editor.limits.duration));
  }

  /**
   * The drag of the boundary at this place, if there is one.
   * @param {Place} place
   * @param {{ shiftKey: boolean }} event
   */
  dragFrom(place, event) {
    const found = this.#find(place);
    return found?.boundary === undefined ? null : this.#drag(found.row.tier, found.boundary, place.projection, event);
  }

  /**
   * The drag of the selection on the waveform or the picture, if it is a boundary or a labelled point.
   * @param {Projection} projection
   * @param {{ shiftKey: boolean }} event
   */
  dragSelection(projection, event) {
    const { active, boundary, tier } = this.editor;
    const from = active?.low === null && tiers.isPoint(active) ? active.start : boundary;
    return from === null ? null : this.#drag(tier, from, projection, event);
  }

  /**
   * With Shift, the boundary moves on every tier that has it.
   * @param {TierId} own
   * @param {number} from
   * @param {Projection} projection
   * @param {{ shiftKey: boolean }} event
   */
  #drag(own, from, projection, { shiftKey }) {
    const { editor } = this;
    const { doc } = editor;
    const all = this.rows.map(({ tier }) => tier);
    const moving = shiftKey ? all.filter((tier) => tiers.hasBoundary(doc, tier, from)) : [own];
    const others = all.filter((tier) => !moving.includes(tier)).flatMap((tier) => tiers.boundariesOf(doc, tier));
    let to = from;
    return {
      move: (/** @type {number} */ time) => {
        if (!this.preview) editor.selectOn(own, edgesOf({ start: from, end: from }));
        if (editor.active) editor.activate(null);
        const wanted = nearest(others, time, secondsOf(SNAP_PIXELS, projection)) ?? time;
        to = tiers.reachable(doc, moving, from, wanted, editor.limits);
        this.preview = { tiers: moving, moves: [[from, to]] };
        editor.viewer.select(edgesOf({ start: to, end: to }), "dragging");
      },
      end: () => {
        this.preview = null;
        doc.commit(tiers.moveBoundaries(doc, moving, [[from, to]]));
        editor.selectOn(own, edgesOf({ start: to, end: to }));
      },
      cancel: () => (this.preview = null),
    };
  }

  /**
   * The instant at which a strip offers to add a boundary.
   * @param {Row} row
   */
  #plusAt({ tier }) {
    const { doc, insertionTimes: [time, other] } = this.editor;
    const isOffered = time !== undefined && other === undefined && !this.preview && tier !== null && !tiers.hasBoundary(doc, tier, time);
    return isOffered ? time : null;
  }

  /** @param {Place} place */
  #find({ pixel: [x, y], grip, projection }) {
    const { doc, limits } = this.editor;
    const row = this.rows.find(({ top, height }) => y >= top && y < top + height);
    if (!row) return null;
    const time = Math.round(projection.time(x) * 1e6) / 1e6;
    const plus = this.#plusAt(row);
    const isPlus = plus !== null && Math.abs(projection.x(plus) - x) <= Math.max(PLUS_PIXELS, grip);
    const label = row.lanes[Math.floor((y - row.top) / ROW_PIXELS)].findLast(({ start, end }) => start <= time && time < end);
    // The middle of a narrow interval stays its own.
    const { start, end } = tiers.around(doc, row.tier, time, limits.duration);
    const reach = Math.min(secondsOf(grip, projection), (end - start) / 4);
    return { row, time, isPlus, label, boundary: nearest(tiers.boundariesOf(doc, row.tier), time, reach) };
  }
}

const secondsOf = (/** @type {number} */ pixels, /** @type {Projection} */ projection) => projection.time(pixels) - projection.time(0);

/** @type {(times: number[], time: number, reach: number) => number | undefined} */
const nearest = (times, time, reach) =>
  times.filter((each) => Math.abs(each - time) <= reach).sort((a, b) => Math.abs(a - time) - Math.abs(b - time))[0];

/** @type {WeakMap<Label[], Label[][]>} */
const knownLanes = new WeakMap();

/**
 * Each label in the first lane that is free at its start, or else in the last.
 * @param {Label[]} spans In order of time.
 */
function lanesOf(spans) {
  const known = knownLanes.get(spans);
  if (known) return known;
  /** @type {Label[][]} */
  const lanes = [[]];
  for (const label of spans) {
    const free = lanes.find((lane) => !lane.length || !tiers.overlap(lane[lane.length - 1], label));
    if (free || lanes.length === MOST_LANES) (free ?? lanes[MOST_LANES - 1]).push(label);
    else lanes.push([label]);
  }
  knownLanes.set(spans, lanes);
  return lanes;
}
