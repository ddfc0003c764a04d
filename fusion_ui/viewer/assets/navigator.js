// Moving the view, with undo and redo.

import { Projection, clamp, clampView, duration, hasBand, isSameView } from "./geometry.js";

const BURST_MS = 500; // moves of one kind that come faster than this are undone together
const KEPT_VIEWS = 100;

export class Navigator {
  view = null; // on screen, perhaps in the middle of a drag
  settled = null; // where the last move ended
  past = [];
  future = [];

  constructor(viewer) {
    this.viewer = viewer;
  }

  get bounds() {
    return this.viewer.message.bounds;
  }

  get grid() {
    return this.viewer.panels.newest?.grid ?? "linear"; // an add-on may move the view before there are pictures
  }

  projection(width, height) {
    return new Projection(this.view, this.grid, width, height);
  }

  // Take the server's view.
  adopt(view, { isNewRecording }) {
    if (isNewRecording) [this.past, this.future] = [[], []];
    else if (!isSameView(view, this.settled)) this.past.push(this.settled);
    this.view = this.settled = view;
  }

  // Show a view without asking the server for it.
  preview(view) {
    this.view = clampView(view, this.bounds, this.grid);
    this.viewer.paintSoon();
  }

  moveTo(view, { burst = null } = {}) {
    this.preview(view);
    if (isSameView(this.view, this.settled)) return;
    const continues = burst && burst === this.burst && performance.now() < this.movedAt + BURST_MS;
    if (!continues) this.past = [...this.past.slice(1 - KEPT_VIEWS), this.settled];
    Object.assign(this, { burst, movedAt: performance.now(), future: [] });
    this.settle();
  }

  undo() {
    this.step(this.past, this.future);
  }

  redo() {
    this.step(this.future, this.past);
  }

  step(from, to) {
    if (!from.length) return;
    to.push(this.settled);
    this.burst = null;
    this.preview(from.pop());
    this.settle();
  }

  settle() {
    this.settled = this.view;
    this.viewer.onMoved();
  }

  showAll() {
    this.moveTo(this.bounds);
  }

  // A box fills the view. A span keeps the view's frequencies.
  zoomTo(selection) {
    const { start, end, low, high } = selection;
    this.moveTo({ ...this.view, start, end, ...(hasBand(selection) && high > low && { low, high }) });
  }

  // Enlarge by [across, up], with the selection or the chosen point in the middle if it is in view.
  zoom(factors) {
    const projection = this.projection();
    const [x, y] = this.focus(projection).map((share, axis) => (factors[axis] > 1 && share >= 0 && share <= 1 ? share : 0.5));
    this.moveTo(projection.moved([x, y], [0.5, 0.5], factors));
  }

  focus(projection) {
    const { selection, point } = this.viewer;
    if (!selection) return point ? [projection.x(point[0]), projection.y(point[1])] : [0.5, 0.5];
    const y = hasBand(selection) ? (projection.y(selection.low) + projection.y(selection.high)) / 2 : 0.5;
    return [projection.x((selection.start + selection.end) / 2), y];
  }

  // Move by shares of the view: later, and higher.
  pan(later, higher) {
    this.moveTo(this.projection().moved([later, -higher], [0, 0]), { burst: "pan" });
  }

  startAt(start) {
    this.moveTo({ ...this.view, start, end: start + duration(this.view) });
  }

  // Move no more than it takes to see a selection.
  reveal(selection) {
    const view = { ...this.view };
    const [span, length] = [duration(view), duration(selection)];
    const isTiny = length > 0 && length < span / 100;
    if (isTiny || selection.start < view.start || selection.end > view.end) {
      const wanted = length ? clamp(span, 1.25 * length, isTiny ? 10 * length : Infinity) : span;
      view.start = (selection.start + selection.end - wanted) / 2;
      view.end = view.start + wanted;
    }
    if (hasBand(selection)) {
      view.low = Math.max(Math.min(view.low, selection.low), this.bounds.low);
      view.high = Math.min(Math.max(view.high, selection.high), this.bounds.high);
    }
    this.moveTo(view);
  }
}
