// Boxes, a tier's boundaries and the contour. They are painted once for each view, and copied onto every panel.

import { element, freshContext } from "./dom.js";
import { clamp, hasBand } from "./geometry.js";

export const LABEL_COLOR = "#2fcf7c";
const ACTIVE_COLOR = "#ffd23f";
const TAG = { height: 16, padding: 3, narrowest: 14, widest: 160, letters: 60 };
const MOST_TAGS = 300; // with more in view, none could be read
const MOST_OUTLINES = 1500; // with more in view, each is a dash at the top
const LINE_SPACING = 12; // pixels; boundaries that are closer on average would hide the sound

export class Marks {
  labels = [];
  active = null;
  lines = []; // times, in order
  contour = null;
  version = 0;
  tags = []; // the labels whose text shows, with its rectangle
  canvas = element("canvas");

  setLabels(labels, active, lines) {
    Object.assign(this, { labels, active, lines, version: this.version + 1 });
  }

  // The label whose tag is at this pixel of a panel.
  labelAt([x, y]) {
    return this.tags.find((tag) => x >= tag.x && x <= tag.x + tag.width && y >= tag.y && y <= tag.y + TAG.height)?.label;
  }

  // A canvas of a panel's size, or null if there is nothing to show.
  paint(projection) {
    const { view, width, height } = projection;
    const isInView = (label) =>
      label.end >= view.start && label.start <= view.end && hasBand(label) && label.high >= view.low && label.low <= view.high;
    const seen = this.labels.filter(isInView);
    const active = this.active && isInView(this.active) ? [this.active] : [];
    this.tags = [];
    if (!seen.length && !this.lines.length && !this.contour) return null;
    const context = freshContext(this.canvas, width, height);
    this.drawLines(context, projection, height);
    context.fillStyle = LABEL_COLOR;
    if (seen.length > MOST_OUTLINES) drawDashes(context, seen, projection, 6);
    else for (const label of seen) drawOutline(context, rectangle(label, projection));
    context.fillStyle = ACTIVE_COLOR;
    for (const label of active) drawOutline(context, rectangle(label, projection));
    if (this.contour) drawContour(context, this.contour, projection);
    context.font = "12px sans-serif";
    const others = seen.length > MOST_TAGS ? [] : seen.filter((label) => label !== this.active);
    for (const label of [...active, ...others]) this.drawTag(context, label, projection);
    return this.canvas;
  }

  drawLines(context, projection, height) {
    const seen = this.lines.filter((time) => time >= projection.view.start && time <= projection.view.end);
    if (seen.length * LINE_SPACING > projection.width) return;
    Object.assign(context, { fillStyle: LABEL_COLOR, globalAlpha: 0.6 });
    for (const time of seen) context.fillRect(Math.round(projection.x(time)), 0, 1, height);
    context.globalAlpha = 1;
  }

  // A tag stands on its box. One that has no room is left out.
  drawTag(context, label, projection) {
    const { left, right, top } = rectangle(label, projection);
    const text = label.label.slice(0, TAG.letters);
    const room = Math.max(TAG.widest, right - left);
    const width = Math.min(Math.max(context.measureText(text).width + 2 * TAG.padding, TAG.narrowest), room);
    const x = clamp(left, 0, projection.width - width);
    const first = Math.max(top - TAG.height, 0);
    const isFree = (y) => this.tags.every((tag) => Math.abs(tag.y - y) >= TAG.height || tag.x >= x + width || tag.x + tag.width <= x);
    const y = [0, 1, 2].map((step) => first + step * (TAG.height + 1)).find(isFree);
    if (y === undefined) return;
    this.tags.push({ label, x, y, width });
    context.save();
    context.beginPath();
    context.rect(x, y, width, TAG.height);
    context.clip();
    context.fillStyle = label === this.active ? ACTIVE_COLOR : LABEL_COLOR;
    context.fill();
    context.fillStyle = "#0b1410";
    context.fillText(text, x + Math.min(TAG.padding, width / 6), y + 12);
    context.restore();
  }
}

// In whole pixels, and no farther out than just beyond the panel.
export function rectangle(selection, projection) {
  const x = (time) => Math.round(clamp(projection.x(time), -4, projection.width + 4));
  const y = (hertz) => Math.round(clamp(projection.y(hertz), -4, projection.height + 4));
  const [top, bottom] = hasBand(selection) ? [y(selection.high), y(selection.low)] : [-4, projection.height + 4];
  return { left: x(selection.start), right: x(selection.end), top, bottom };
}

// One dash at the top of each column of pixels that a label covers.
export function drawDashes(context, labels, projection, height) {
  const covered = new Uint8Array(Math.ceil(projection.width) + 1);
  for (const { start, end } of labels) covered.fill(1, Math.max(projection.x(start), 0), Math.max(projection.x(end) + 1, 0));
  covered.forEach((isCovered, x) => isCovered && context.fillRect(x, 0, 1, height));
}

function drawOutline(context, { left, right, top, bottom }) {
  context.fillRect(left, top, 1, bottom - top);
  if (right > left) context.fillRect(right, top, 1, bottom - top);
  for (const y of [top, bottom]) context.fillRect(left, y, right - left + 1, 1);
}

function drawContour(context, { times, freqs }, projection) {
  context.beginPath();
  times.forEach((time, index) => {
    if (!isKnown(freqs[index])) return;
    const [x, y] = [projection.x(time), projection.y(freqs[index])];
    if (!isKnown(freqs[index - 1])) context.moveTo(x - 0.01, y); // so that a lone point shows
    context.lineTo(x, y);
  });
  for (const [strokeStyle, lineWidth] of [["rgba(0, 0, 0, 0.6)", 3], ["#5ee7ff", 1.5]]) {
    Object.assign(context, { strokeStyle, lineWidth, lineJoin: "round", lineCap: "round" }).stroke();
  }
}

const isKnown = Number.isFinite;
