// The strip with the whole waveform. Dragging it moves the view, and dragging an edge resizes it.

const MARKUP = `<svg preserveAspectRatio="none" aria-hidden="true"><path/></svg>
  <div class="sf-window"></div><span class="sf-duration"></span>`;
const GRIP = 7; // pixels around an edge

export class Overview {
  constructor(element, onSpan) {
    Object.assign(this, { element, onSpan });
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
    element.addEventListener("pointercancel", () => (this.drag = null));
  }

  draw(waveform, bounds, view) {
    this.element.hidden = !waveform;
    if (!waveform) return;
    Object.assign(this, { duration: bounds.end, view });
    const [lows, highs] = waveform;
    const middle = (Math.min(...lows) + Math.max(...highs)) / 2;
    const half = Math.max(Math.max(...highs) - middle, 1) * 1.1;
    const upper = highs.map((value, x) => `${x},${middle - value}`);
    const lower = lows.map((value, x) => `${x},${middle - value}`).reverse();
    const svg = this.element.firstElementChild;
    svg.setAttribute("viewBox", `0 ${-half} ${Math.max(lows.length - 1, 1)} ${2 * half}`);
    svg.firstElementChild.setAttribute("d", `M${upper.join("L")}L${lower.join("L")}Z`);
    if (!this.drag) this.mark(view);
  }

  mark({ start, end }) {
    const { style } = this.element.querySelector(".sf-window");
    style.left = `${(start / this.duration) * 100}%`;
    style.width = `${((end - start) / this.duration) * 100}%`;
    const seconds = (value) => Number(value.toPrecision(value < 100 ? 3 : 5));
    const isAll = end - start >= this.duration * 0.999;
    this.element.lastElementChild.textContent =
      `${isAll ? "" : `${seconds(end - start)} s of `}${seconds(this.duration)} s`;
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
      // A view of everything cannot move, so a drag selects instead.
      if (span >= this.duration * 0.999) {
        return Math.abs(time - pressed) > this.duration / 200 ? between(time, pressed) : { start, end };
      }
      const first = Math.min(Math.max(time - held, 0), this.duration - span);
      return { start: first, end: first + span };
    };
    this.mark(this.drag(pressed));
  }
}
