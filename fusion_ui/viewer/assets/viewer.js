// Ties the parts together, and talks to the server.

import { clampView, zoomed } from "./axes.js";
import { Heatmaps } from "./heatmaps.js";
import { Overlay } from "./overlay.js";
import { Overview } from "./overview.js";
import { Player } from "./player.js";
import { Slices } from "./slices.js";

const MARKUP = `
  <div class="sf-tools">
    <span class="sf-group">
      <button data-do="play" class="sf-play" title="Play what is in view (space)">Play</button>
      <button data-do="loop" aria-pressed="false" title="Repeat what is in view">Loop</button>
      <select aria-label="Speed" title="Slower or faster, as on tape"></select>
    </span>
    <span class="sf-group">
      <button data-do="in" aria-label="Zoom in" title="Zoom in (+)">+</button>
      <button data-do="out" aria-label="Zoom out" title="Zoom out (−)">−</button>
      <button data-do="all" title="Show everything (double-click)">All</button>
      <button data-do="zoom" title="Dragging zooms into a box">Box</button>
      <button data-do="pan" title="Dragging moves the view (arrow keys)">Pan</button>
    </span>
    <span class="sf-readout"></span>
    <button data-do="slices" title="The spectrum and the time slice through the chosen point" hidden>Slices ↓</button>
    <span class="sf-legends"></span>
  </div>
  <div class="sf-notice" role="status" hidden><span></span> <button data-do="fit">Zoom in to fuse</button></div>
  <div class="sf-stage"><div class="sf-plot"></div><div class="sf-overlay"></div></div>
  <div class="sf-overview" title="The whole recording. Drag to move the view."></div>
  <div class="sf-slices" hidden>
    <div></div><div></div><button data-do="close" aria-label="Close the slices">×</button>
  </div>`;

const KEYS = { "+": "in", "=": "in", "-": "out", ArrowLeft: "earlier", ArrowRight: "later" };
const TAKES_TEXT = "input:not([type=range], [type=radio], [type=checkbox]), textarea, select";
const PRESSABLE = "input:not([type=range]), button, summary, a";

function unpack(data) {
  const bytes = new Uint8Array(data);
  const start = 4 + new DataView(bytes.buffer).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, start)), (_, value) =>
    value?.$bytes ? bytes.slice(start + value.$bytes[0], start + value.$bytes[1]) : value,
  );
}

export class Viewer {
  constructor(parent) {
    this.root = Object.assign(document.createElement("div"), { className: "sf-viewer", tabIndex: 0 });
    this.root.innerHTML = MARKUP;
    parent.append(this.root);
    this.heatmaps = new Heatmaps(this.find(".sf-plot"), {
      onView: (view) => this.moveTo(view),
      onReset: () => this.act("all"),
    });
    this.overlay = new Overlay(this.root, this.heatmaps, (point, panel) => this.choose(point, panel));
    this.overview = new Overview(this.find(".sf-overview"), (span) => this.moveTo({ ...this.view, ...span }));
    this.slices = new Slices(this.find(".sf-slices"));
    this.player = new Player({ onNeed: () => this.request(), onChange: () => this.showPlayer() });
    this.setDrag(matchMedia("(pointer: coarse)").matches ? false : "zoom"); // let fingers scroll

    this.lifetime = new AbortController();
    const { signal } = this.lifetime;
    this.root.addEventListener("click", ({ target }) => this.act(target.dataset?.do));
    this.find("select").addEventListener("change", ({ target }) => {
      this.player.setSpeed(Number(target.value));
      this.root.focus({ preventScroll: true });
    });
    document.addEventListener("keydown", (event) => this.onKey(event), { signal, capture: true });
    document.addEventListener("pointerdown", () => (this.usesTab = false), { signal, capture: true });
    window.addEventListener("resize", () => this.draw(), { signal });
    this.resizes = new ResizeObserver(() => this.root.clientWidth !== this.width && this.draw());
    this.resizes.observe(this.root);
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  receive({ data, setStateValue }) {
    this.setStateValue = setStateValue;
    const message = unpack(data);
    const previous = this.message;
    this.message = message;
    if (message.epoch !== previous?.epoch) {
      this.view = message.view;
      this.point = message.point;
    }
    if (message.sound !== previous?.sound) this.player.load(message.playback);
    if (`${message.speeds}/${message.naturalSpeed}` !== `${previous?.speeds}/${previous?.naturalSpeed}`) {
      this.offerSpeeds(message);
    }
    this.player.setSpan(this.view);
    if (message.chunk) this.player.add(message.chunk);
    if (message.pictures && message.picturesKey !== this.picturesKey) {
      this.picturesKey = message.picturesKey;
      this.heatmaps.setPictures(message.pictures);
    }
    if (message.answers === this.requestId) this.root.ariaBusy = false;
    if (message.picturesKey !== this.picturesKey) this.request();
    this.find(".sf-notice").hidden = !message.notice;
    this.find(".sf-notice span").textContent = message.notice;
    this.find("[data-do=fit]").hidden = !message.fusableSpan;
    this.draw();
  }

  async draw() {
    const { message, view, picturesKey } = this;
    if (!picturesKey || !this.root.clientWidth) return;
    this.width = this.root.clientWidth;
    const drawn = this.heatmaps.draw(view, message.bounds, this.width, this.freeHeight());
    this.overlay.draw(message.clicksSeek ? this.point : null);
    this.overview.draw(message.waveform, message.bounds, view);
    this.slices.draw(this.point && message.slices, message.point, view, this.heatmaps.pictures);
    this.find("[data-do=slices]").hidden = this.find(".sf-slices").hidden;
    const size = `${this.heatmaps.panelSize}`;
    if (size !== `${message.size}` && size !== this.askedSize) this.request();
    await drawn;
    this.root.dataset.drawn = picturesKey; // for whoever waits for a picture, such as a test
  }

  // What the first screen has left for the pictures, however far the page is scrolled.
  freeHeight() {
    const page = this.root.closest("[data-testid=stMainBlockContainer]") ?? document.body;
    const above = this.find(".sf-stage").getBoundingClientRect().top - page.getBoundingClientRect().top;
    return innerHeight - Math.min(above, 370) - (this.message.compact ? 135 : 58);
  }

  // Each request carries the whole state, so that only the last one matters.
  request() {
    clearTimeout(this.timer);
    this.root.ariaBusy = true;
    this.requestId = Math.random();
    this.timer = setTimeout(() => {
      const { start, end, low, high } = this.view;
      this.askedSize = `${this.heatmaps.panelSize}`;
      this.setStateValue("request", {
        id: this.requestId,
        epoch: this.message.epoch,
        has: this.picturesKey,
        size: this.heatmaps.panelSize,
        view: [start, end, low, high],
        point: this.point,
        panel: this.panel,
        listen: this.player.needed,
      });
    }, 60);
  }

  moveTo(view) {
    this.view = clampView(view, this.message.bounds);
    this.player.setSpan(this.view);
    this.draw();
    this.request();
  }

  choose(point, panel) {
    Object.assign(this, { point, panel });
    if (point && this.message.clicksSeek) this.player.seek(point[0]);
    this.draw();
    this.request();
  }

  act(action) {
    if (!action || !this.picturesKey) return;
    const { view, message } = this;
    const span = view.end - view.start;
    const shift = (by) => this.moveTo({ ...view, start: view.start + by, end: view.end + by });
    ({
      play: () => this.player.toggle(),
      loop: () => this.player.setLoop(!this.player.loop),
      in: () => this.moveTo(zoomed(view, 0.5, this.point?.[0])),
      out: () => this.moveTo(span >= message.bounds.end * 0.999 ? message.bounds : zoomed(view, 2)),
      all: () => this.moveTo(message.bounds),
      fit: () => this.moveTo(zoomed(view, message.fusableSpan / span, this.point?.[0])),
      earlier: () => shift(-span / 4),
      later: () => shift(span / 4),
      zoom: () => this.setDrag(this.heatmaps.dragMode === "zoom" ? false : "zoom"),
      pan: () => this.setDrag(this.heatmaps.dragMode === "pan" ? false : "pan"),
      slices: () => this.find(".sf-slices").scrollIntoView({ behavior: "smooth", block: "end" }),
      close: () => this.choose(null),
    })[action]();
  }

  onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || !this.root.offsetParent) return;
    if (event.key === "Tab") this.usesTab = true;
    const action = event.key === " " ? "play" : this.root.contains(event.target) && KEYS[event.key];
    if (!action || event.target.closest(TAKES_TEXT)) return;
    if (action === "play" && event.target.closest(PRESSABLE)) {
      // Space presses a button that was tabbed to. After a mouse click it plays instead.
      if (this.usesTab) return;
      this.root.focus({ preventScroll: true });
    }
    event.preventDefault();
    event.stopPropagation();
    if (!(event.repeat && action === "play")) this.act(action);
  }

  setDrag(mode) {
    this.heatmaps.dragMode = mode;
    for (const each of ["zoom", "pan"]) this.find(`[data-do=${each}]`).ariaPressed = each === mode;
    this.draw();
  }

  offerSpeeds({ speeds, naturalSpeed }) {
    const speed = speeds.includes(naturalSpeed) ? naturalSpeed : 1;
    const label = (each) => (each < 1 ? `1/${Math.round(1 / each)}×` : `${each}×`);
    this.find("select").replaceChildren(...speeds.map((each) => new Option(label(each), each, false, each === speed)));
    this.player.setSpeed(speed);
  }

  showPlayer() {
    const { playing, loop, position } = this.player;
    this.find(".sf-play").textContent = playing ? "Pause" : "Play";
    this.find("[data-do=loop]").ariaPressed = loop;
    this.overlay.movePlayhead(position);
  }

  close() {
    clearTimeout(this.timer);
    this.lifetime.abort();
    this.resizes.disconnect();
    this.player.close();
    for (const plot of this.root.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
  }
}
