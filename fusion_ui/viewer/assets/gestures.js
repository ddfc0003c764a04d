// What a mouse, a wheel and fingers do on the panels.
//
// A drag is {move(pixel), end()}, with pixels counted in the panel where it began.

import { between, clamp, duration, hasBand } from "./geometry.js";
import { formatWithin } from "./text.js";

const SLOP = { mouse: 4, touch: 10 }; // a press that moves fewer pixels is a click
const GRIP = { mouse: 5, touch: 16 }; // pixels around an edge of the selection
const LEVEL_DRAG = 6; // a drag that rises fewer pixels marks a span, not a box
const LEAST_PINCH = 40; // fingers closer than this along an axis do not zoom it
const HINTS = { select: "Drag to select", zoom: "Drag to zoom", pan: "Drag to move" };

export const hasTouchScreen = () => matchMedia("(pointer: coarse)").matches;

export class Gestures {
  mode = "select";
  isDrawing = false; // a box is being drawn or adjusted
  pointers = new Map();
  press = null;

  constructor(viewer, stage) {
    Object.assign(this, { viewer, stage, panels: viewer.panels });
    stage.addEventListener("pointerdown", (event) => this.onDown(event));
    stage.addEventListener("pointermove", (event) => this.onMove(event));
    stage.addEventListener("pointerup", (event) => this.onUp(event));
    stage.addEventListener("pointercancel", () => this.cancel());
    stage.addEventListener("pointerleave", () => viewer.overlay.hover(null));
    stage.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    stage.addEventListener("dblclick", () => this.onDoubleClick());
    // One finger that pans leaves up and down to the page. Every other touch is the viewer's.
    stage.addEventListener("touchmove", (event) => this.holdsTouch && event.cancelable && event.preventDefault(), { passive: false });
  }

  get hint() {
    if (!hasTouchScreen()) return `${HINTS[this.mode]}, click for a point`;
    return `${this.mode === "pan" ? "Pinch to zoom" : HINTS[this.mode]}, tap for a point`;
  }

  get holdsTouch() {
    return this.pointers.size > 1 || (this.press?.drag && !this.press.drag.letsPageScroll);
  }

  onDown(event) {
    if (event.isPrimary) this.pointers.clear();
    if (this.pointers.size === 1 && this.press) return this.startPinch(event);
    const place = this.panels.locate(event);
    if (!place || this.pointers.size || event.button > 1) return;
    const kind = (this.kind = event.pointerType === "touch" ? "touch" : "mouse");
    if (event.button === 1) event.preventDefault(); // or the browser scrolls
    this.stage.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, place.pixel);
    const { selection, point, view } = this.viewer;
    this.press = { place, kind, hasMoved: false, before: { selection, point, view }, drag: this.dragFrom(place, event, kind) };
  }

  onMove(event) {
    const { press, pointers, panels } = this;
    if (!press) return event.pointerType === "touch" || this.hover(panels.locate(event));
    if (!pointers.has(event.pointerId)) return;
    const pixel = panels.pixelOf(event, press.place.index);
    pointers.set(event.pointerId, pixel);
    press.hasMoved ||= Math.hypot(pixel[0] - press.place.pixel[0], pixel[1] - press.place.pixel[1]) >= SLOP[press.kind];
    if (!press.hasMoved) return;
    this.viewer.overlay.hovered = null;
    press.drag.move(pixel);
  }

  onUp(event) {
    const { press } = this;
    if (!press || !this.pointers.has(event.pointerId)) return;
    this.release();
    if (press.hasMoved) press.drag.end();
    else if (event.button === 0) this.click(press);
    this.viewer.draw();
  }

  // Puts back what the drag had changed. Returns whether there was one.
  cancel() {
    const { press, viewer } = this;
    this.release();
    if (!press?.hasMoved) return false;
    press.drag.cancel?.();
    viewer.select(press.before.selection);
    viewer.navigator.preview(press.before.view);
    viewer.drawSoon();
    return true;
  }

  release() {
    this.pointers.clear();
    this.press = this.viewer.overlay.draft = null;
    this.isDrawing = false;
  }

  // A place on the strips, as their add-on takes it.
  onStrips({ onStrips }, kind) {
    return { pixel: onStrips, grip: GRIP[kind], projection: this.panels.projection };
  }

  click({ place, before, kind }) {
    const { viewer } = this;
    this.beforeClicks = [this.beforeClicks?.[1], before];
    this.wasOnStrips = Boolean(place.onStrips);
    if (place.onStrips) return this.panels.strips.click(this.onStrips(place, kind));
    const label = place.part === "picture" && viewer.marks.labelAt(place.pixel);
    if (label) return viewer.pickLabel(label);
    if (place.part === "frequency") return;
    const [x, y] = place.pixel;
    const { point } = viewer.overlay.read({ ...place, pixel: [x, place.part === "time" ? this.panels.projection.height / 2 : y] });
    const { selection } = viewer;
    if (selection && (point[0] < selection.start || point[0] > selection.end)) viewer.select(null);
    viewer.choose(point, place.index);
  }

  // Its two clicks are taken back. Two quick taps are just two taps.
  onDoubleClick() {
    const [before] = this.beforeClicks ?? [];
    if (this.wasOnStrips) return this.panels.strips.doubleClick();
    if (this.kind === "touch" || !before) return;
    this.viewer.select(before.selection);
    this.viewer.choose(before.point, this.viewer.panel);
    this.viewer.navigator.showAll();
  }

  hover(place) {
    if (place?.onStrips) {
      this.stage.style.cursor = this.panels.strips.cursorAt(this.onStrips(place, "mouse"));
      return this.viewer.overlay.hover(null);
    }
    const isInPicture = place?.part === "picture";
    const { time, frequency } = place ? this.edgesAt(place, "mouse") : {};
    const corner = (time === "start") === (frequency === "high") ? "nwse" : "nesw";
    const edge = time && frequency ? corner : time ? "ew" : frequency && "ns";
    const isOnTag = isInPicture && this.viewer.marks.labelAt(place.pixel);
    const usual = this.mode === "pan" && isInPicture ? "grab" : place ? "crosshair" : "";
    this.stage.style.cursor = isOnTag ? "pointer" : edge ? `${edge}-resize` : usual;
    this.viewer.overlay.hover(isInPicture ? place : null);
  }

  // The selection's edges within reach: "start" or "end", and "low" or "high".
  edgesAt({ part, pixel: [x, y] }, kind) {
    const [{ selection }, { projection }, grip] = [this.viewer, this.panels, GRIP[kind]];
    if (!selection || part === "frequency") return {};
    const nearer = (at, edges) => {
      const [name, distance] = Object.entries(edges).map(([edge, place]) => [edge, Math.abs(place - at)]).sort((a, b) => a[1] - b[1])[0];
      return distance <= grip ? name : undefined;
    };
    const [start, end] = [projection.x(selection.start), projection.x(selection.end)];
    if (part === "time" || !hasBand(selection)) return { time: nearer(x, { end, start }) };
    const [low, high] = [projection.y(selection.low), projection.y(selection.high)];
    if (x < start - grip || x > end + grip || y < high - grip || y > low + grip) return {};
    return { time: nearer(x, { end, start }), frequency: nearer(y, { low, high }) };
  }

  dragFrom(place, event, kind) {
    const { viewer, mode } = this;
    if (event.button === 1) return this.panning(place, kind);
    const edges = mode === "zoom" ? {} : this.edgesAt(place, kind);
    const { strips, projection } = this.panels;
    const boundary = place.onStrips ? strips.dragFrom(this.onStrips(place, kind), event) : edges.time && strips?.dragSelection(projection, event);
    if (boundary) return { ...boundary, move: (pixel) => boundary.move(this.pointAt(pixel)[0]) };
    if (edges.time || edges.frequency) return this.adjusting(edges);
    if (mode === "pan" && place.part !== "time") return this.panning(place, kind);
    const zooms = mode === "zoom" || viewer.message.compact || place.part === "frequency";
    const drag = zooms ? this.zooming(place, event) : this.selecting(place, event);
    return { ...drag, letsPageScroll: mode === "pan" };
  }

  // The point at a pixel, kept inside the panel, and rounded to the digits that the readout has.
  pointAt([x, y]) {
    const { projection } = this.panels;
    const { view, width, height } = projection;
    const time = Number(formatWithin(projection.time(clamp(x, 0, width)), duration(view)));
    const hertz = projection.hertz(clamp(y, 0, height));
    const pixelHertz = projection.hertz(clamp(y, 0, height) - 1) - hertz;
    return [clamp(time, view.start, view.end), clamp(Number(formatWithin(hertz, pixelHertz * 500)), view.low, view.high)];
  }

  // What a drag from `place` to `pixel` marks.
  marked(place, pixel, { shiftKey }) {
    const [from, to] = [this.pointAt(place.pixel), this.pointAt(pixel)];
    const [across, rise] = [0, 1].map((axis) => Math.abs(pixel[axis] - place.pixel[axis]));
    const { start, end } = this.viewer.view;
    if (place.part === "frequency") return between([start, from[1]], [end, to[1]]);
    const isSpan = place.part === "time" || shiftKey || (rise < LEVEL_DRAG && across > rise);
    return between(from, [to[0], isSpan ? from[1] : to[1]]);
  }

  selecting(place, event) {
    const { viewer } = this;
    return {
      move: (pixel) => {
        this.isDrawing = true;
        viewer.select(this.marked(place, pixel, event), "dragging");
      },
      end: () => viewer.select(viewer.selection, "drawn"),
    };
  }

  adjusting({ time, frequency }) {
    const { viewer } = this;
    const { selection } = viewer;
    return {
      move: (pixel) => {
        const [seconds, hertz] = this.pointAt(pixel);
        const { start, end, low, high } = { ...selection, ...(time && { [time]: seconds }), ...(frequency && { [frequency]: hertz }) };
        this.isDrawing = true;
        viewer.select(between([start, low], [end, high]), "dragging");
      },
      end: () => viewer.select(viewer.selection, "adjusted"),
    };
  }

  zooming(place, event) {
    const { viewer } = this;
    let box;
    return {
      move: (pixel) => {
        this.isDrawing = true;
        viewer.overlay.draft = box = this.marked(place, pixel, event);
        viewer.overlay.paint();
      },
      end: () => viewer.navigator.zoomTo(box),
    };
  }

  panning({ pixel: from }, kind) {
    const [{ navigator }, { projection }] = [this.viewer, this.panels];
    const letsPageScroll = kind === "touch";
    return {
      letsPageScroll,
      move: ([x, y]) => navigator.preview(projection.moved(from, [x, letsPageScroll ? from[1] : y])),
      end: () => navigator.moveTo(this.viewer.view),
    };
  }

  // Two fingers move the picture, and stretch it along each axis on which they lie apart.
  startPinch(event) {
    const { press, pointers, viewer } = this;
    if (this.isDrawing) viewer.select(press.before.selection);
    press.drag.cancel?.();
    [this.isDrawing, viewer.overlay.draft] = [false, null];
    this.stage.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, this.panels.pixelOf(event, press.place.index));
    const measure = () => {
      const [a, b] = pointers.values();
      return { middle: [0, 1].map((axis) => (a[axis] + b[axis]) / 2), apart: [0, 1].map((axis) => Math.abs(a[axis] - b[axis])) };
    };
    const [first, { projection }] = [measure(), this.panels];
    const stretches = (axis) => first.apart[axis] >= Math.min(LEAST_PINCH, first.apart[1 - axis]);
    press.hasMoved = true;
    press.drag = {
      move: () => {
        const { middle, apart } = measure();
        const zoom = [0, 1].map((axis) => (stretches(axis) ? Math.max(apart[axis], 8) / Math.max(first.apart[axis], 8) : 1));
        viewer.navigator.preview(projection.moved(first.middle, middle, zoom));
      },
      end: () => viewer.navigator.moveTo(viewer.view),
    };
  }

  // A plain wheel scrolls the page, and sideways it pans. With Ctrl, which a trackpad's pinch also
  // sends, it zooms around the pointer: on an axis, along that axis alone.
  onWheel(event) {
    const place = this.panels.locate(event);
    const zooms = event.ctrlKey || event.metaKey;
    if (!place || this.press || !(zooms || Math.abs(event.deltaX) > Math.abs(event.deltaY))) return;
    event.preventDefault();
    const { pixel, part } = place;
    const factor = zooms ? Math.exp(clamp(-event.deltaY / 100, -0.3, 0.3)) : 1;
    const zoom = [part === "frequency" ? 1 : factor, part === "time" ? 1 : factor];
    const to = zooms ? pixel : [pixel[0] - event.deltaX, pixel[1]];
    const { navigator } = this.viewer;
    navigator.moveTo(navigator.projection(...this.panels.layout.size).moved(pixel, to, zoom), { burst: "wheel" });
  }
}
