// Draws one tier's strip.

/** @import { Row } from "./strips.js" */
/** @import { Edges, Label, Projection } from "./types.js" */
/**
 * @typedef {object} Look
 * @property {(time: number) => number} shifted Where a boundary is while it is dragged.
 * @property {number[]} blankBoundaries
 * @property {Label | null} active
 * @property {Edges | null} selection
 * @property {number | null} plusAt The time at which a boundary can be added.
 * @property {(label: Label) => boolean} isFound
 */

export const ROW_PIXELS = 22;

const COLORS = {
  rule: "rgba(128, 128, 128, 0.4)",
  label: "rgba(47, 207, 124, 0.2)",
  active: "rgba(255, 210, 63, 0.6)",
  boundary: "#1f9d5c",
  selection: "rgba(60, 140, 230, 0.22)",
  cursor: "rgb(60, 140, 230)",
};
const NARROWEST_TEXT = 6;
const MOST_LETTERS = 100;

/**
 * @param {CanvasRenderingContext2D} context Its fill style is the colour of text.
 * @param {Projection} projection
 * @param {Row} row
 * @param {Look} look
 */
export function paintStrip(context, projection, { top, height, lanes }, look) {
  const { view, width } = projection;
  const ink = context.fillStyle;
  const x = (/** @type {number} */ time) => Math.round(Math.min(Math.max(projection.x(time), -2), width + 2));
  /** @type {(color: string, left: number, right: number, y: number, down: number) => void} */
  const fill = (color, left, right, y, down) => {
    context.fillStyle = color;
    context.fillRect(left, y, right - left, down);
  };
  context.save();
  Object.assign(context, { font: `14px ${getComputedStyle(context.canvas).fontFamily}`, textBaseline: "middle" });
  fill(COLORS.rule, 0, width, top + height - 1, 1);
  if (look.selection) fill(COLORS.selection, x(look.selection.start), x(look.selection.end), top, height - 1);
  for (const left of new Set(look.blankBoundaries.map(look.shifted).map(x))) fill(COLORS.boundary, left, left + 1, top, height - 1);

  lanes.forEach((lane, index) => {
    const y = top + index * ROW_PIXELS;
    const seen = lane.filter(({ start, end }) => look.shifted(end) >= view.start && look.shifted(start) <= view.end);
    let reached = -Infinity;
    seen.forEach((label, place) => {
      const [left, right] = [x(look.shifted(label.start)), x(look.shifted(label.end))];
      const isActive = label === look.active;
      if (right === reached && !isActive) return; // thousands may share a pixel
      reached = right;
      context.globalAlpha = look.isFound(label) ? 1 : 0.25;
      const isPoint = label.start === label.end;
      fill(isActive ? COLORS.active : COLORS.label, isPoint ? left - 3 : left, isPoint ? left + 4 : right, y, ROW_PIXELS - 1);
      for (const edge of [left, right]) fill(COLORS.boundary, edge, edge + 1, y, ROW_PIXELS - 1);
      context.fillStyle = ink;
      if (isPoint) write(context, label.label, left + 4, seen[place + 1] ? x(seen[place + 1].start) : width, y, false);
      else write(context, label.label, Math.max(left, 0) + 1, Math.min(right, width), y, true);
    });
  });

  context.globalAlpha = 1;
  const { selection, plusAt } = look;
  if (selection && selection.start === selection.end) fill(COLORS.cursor, x(selection.start) - 1, x(selection.start) + 2, top, height - 1);
  if (plusAt !== null && plusAt >= view.start && plusAt <= view.end) paintPlus(context, x(plusAt), top + Math.floor(height / 2));
  context.restore();
}

/**
 * As much of a text as fits between two places.
 * @param {CanvasRenderingContext2D} context
 * @param {string} whole
 * @param {number} left
 * @param {number} right
 * @param {number} top
 * @param {boolean} isCentred
 */
function write(context, whole, left, right, top, isCentred) {
  if (right - left < NARROWEST_TEXT) return;
  const text = whole.slice(0, MOST_LETTERS);
  const spare = right - left - context.measureText(text).width;
  context.save();
  context.beginPath();
  context.rect(left, top, right - left, ROW_PIXELS);
  context.clip();
  context.fillText(text, left + (isCentred && spare > 0 ? spare / 2 : 1), top + ROW_PIXELS / 2);
  context.restore();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number} x
 * @param {number} y
 */
function paintPlus(context, x, y) {
  context.beginPath();
  context.arc(x + 0.5, y - 0.5, 6.5, 0, 2 * Math.PI);
  context.fillStyle = COLORS.cursor;
  context.fill();
  context.fillStyle = "#fff";
  context.fillRect(x - 3, y - 1, 7, 1);
  context.fillRect(x, y - 4, 1, 7);
}
