// The strip with the whole recording. Dragging it moves the view, and dragging an edge resizes it.

import { freshContext } from "./dom.js";
import { Projection } from "./geometry.js";
import { LABEL_COLOR, drawDashes } from "./marks.js";
import { bitmap } from "./picture.js";
import { drawWaveform } from "./waveform.js";

const MARKUP = `<canvas></canvas><div class="sf-window"></div><span class="sf-duration"></span>`;
const GRIP = 7; // pixels around an edge
const WAVEFORM_HEIGHT = 14;

export class Overview {
  constructor(element, onSpan) {
    this.element = element;
    element.innerHTML = MARKUP;
    element.addEventListener("pointerdown", (event) => this.press(event));
    element.addEventListener("pointermove", (event) => {
      if (this.drag) this.mark(this.drag(this.timeAt(event)));
      else element.style.cursor = this.edgeAt(event) ? "ew-resize" : "grab";
    });
    element.addEventListener("pointerup", (event) => {
      const span = this.drag?.(this.timeAt(event));
      this.drag = null;
      if (span) onSpan(span);
    });
    element.addEventListener("pointercancel", () => {
      this.drag = null;
      this.mark(this.view);
    });
  }

  draw(overview, bounds, colors, labels) {
    const { clientWidth: width, clientHeight: height } = this.element;
    const context = freshContext(this.element.firstElementChild, width, height);
    this.duration = bounds.end;
    this.image = overview && bitmap(overview.shades, overview.shape, colors, (shade) => shade);
    if (!overview) return;
    const projection = new Projection(bounds, "linear", width);
    context.drawImage(this.image, 0, 0, width, height - WAVEFORM_HEIGHT);
    drawWaveform(context, overview.waveform, projection, height - WAVEFORM_HEIGHT, WAVEFORM_HEIGHT);
    context.fillStyle = LABEL_COLOR;
    drawDashes(context, labels, projection, 3);
  }

  showView(view) {
    this.view = view;
    if (!this.drag) this.mark(view);
  }

  mark({ start, end }) {
    const { style } = this.element.querySelector(".sf-window");
    style.left = `${(start / this.duration) * 100}%`;
    style.width = `${((end - start) / this.duration) * 100}%`;
    const seconds = (value) => Number(value.toPrecision(value < 100 ? 3 : 5));
    const isAll = end - start >= this.duration * 0.999;
    this.element.lastElementChild.textContent =
      `${isAll ? "" : `${seconds(end - start)}\u00a0s of `}${seconds(this.duration)}\u00a0s`;
  }

  timeAt({ clientX }) {
    const { left, width } = this.element.getBoundingClientRect();
    return Math.min(Math.max((clientX - left) / width, 0), 1) * this.duration;
  }

  edgeAt(event) {
    const grip = (GRIP / this.element.clientWidth) * this.duration;
    if (this.view.end - this.view.start < 4 * grip) return null; // too narrow: all of it moves
    return ["start", "end"].find((edge) => Math.abs(this.view[edge] - this.timeAt(event)) < grip);
  }

  press(event) {
    const { start, end } = this.view;
    const [pressed, edge, span] = [this.timeAt(event), this.edgeAt(event), end - start];
    const between = (a, b) => ({ start: Math.min(a, b), end: Math.max(a, b) });
    const held = pressed >= start && pressed <= end ? pressed - start : span / 2;
    this.element.setPointerCapture(event.pointerId);
    this.drag = (time) => {
      if (edge) return between(time, edge === "start" ? end : start);
      // A view of everything cannot move, so a drag zooms instead.
      if (span >= this.duration * 0.999) {
        return Math.abs(time - pressed) > this.duration / 200 ? between(time, pressed) : { start, end };
      }
      const first = Math.min(Math.max(time - held, 0), this.duration - span);
      return { start: first, end: first + span };
    };
    this.mark(this.drag(pressed));
  }
}
