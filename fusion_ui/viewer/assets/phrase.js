// The wide picture of a whole phrase, under the panels that magnify a part of it.
// It is fetched apart from them, first plain and then fused: see fuse_page/phrase.py.

import { RouteError, call } from "../../server/assets/routes.js";
import { element, freshContext, setPixels } from "./dom.js";
import { Projection, duration } from "./geometry.js";
import { isPhone } from "./layout.js";
import { Marks } from "./marks.js";
import { Overview } from "./overview.js";
import { bandFor, heightWithin, spanWith } from "./phrase-place.js";
import { Picture, cssColor } from "./picture.js";
import { frequencyAxis, timeTicks } from "./ticks.js";

/** @typedef {import("./phrase-place.js").Span} Span */
/** @typedef {import("./phrase-place.js").View} View */

const AROUND = 24; // pixels for the gap above it and the time axis
const [TALL_WAVEFORM, STACKED] = [88, 150]; // further pixels that these leave to the panels
const [NOT_YET, REFUSED] = [204, 422];
const MOST_TRIES = 150; // about five minutes; on a server that is never idle, it stays plain
const REST_MS = 80; // before it is asked for, so that a drag does not ask at every step
const MARKUP = `<span class="sf-phrase-title"></span><i class="sf-phrase-playhead" hidden></i>
  <div class="sf-phrase-frequencies"></div><span class="sf-phrase-unit"></span><div class="sf-phrase-times"></div>`;

// Its size is measured as soon as it is made, so its style must be there by then.
await new Promise((done) => {
  document.head.append(element("link", { rel: "stylesheet", href: new URL("phrase.css", import.meta.url), onload: done, onerror: done }));
});

export class Phrase {
  /** @type {Map<string, boolean>} By recording. */
  #wanted = new Map();
  /** @type {View | null} */
  view = null;
  /** @type {any} */
  #picture = null;
  #recording = "";
  #asked = "";
  #painted = "";
  #fetching = new AbortController();
  #marks = new Marks();

  /**
   * @param {any} viewer
   * @param {HTMLElement} container
   */
  constructor(viewer, container) {
    this.viewer = viewer;
    this.container = container;
    // Its frame is dragged just as the overview's is, in seconds from its own start.
    this.frame = new Overview(container, (/** @type {Span} */ { start, end }) => {
      const origin = this.view?.start ?? 0;
      viewer.navigator.moveTo({ ...viewer.view, start: origin + start, end: origin + end });
    });
    container.firstElementChild?.insertAdjacentHTML("afterend", MARKUP);
  }

  /** A recording that opens on more than its phrase, as by a link, starts without it. */
  get isWanted() {
    const { recording, phrase, view } = this.viewer.message;
    if (phrase && !this.#wanted.has(recording)) this.#wanted.set(recording, duration(view) < duration(phrase.first));
    return Boolean(phrase && this.#wanted.get(recording));
  }

  toggle() {
    this.#wanted.set(this.viewer.message.recording, !this.isWanted);
    this.viewer.drawSoon();
  }

  get isShown() {
    return !this.container.hidden;
  }

  /**
   * Takes its share of the free height, and returns what is left for the panels.
   * @param {number} free
   */
  takeRoom(free) {
    const { message, panels } = this.viewer;
    const titles = /** @type {{height: number}[]} */ (panels.strips?.titles ?? []);
    const strips = titles.reduce((sum, title) => sum + title.height, 0);
    const kept = strips + (panels.isWaveformTall ? TALL_WAVEFORM : 0) + (message.layout === "stacked" ? STACKED : 0);
    const height = this.isWanted ? heightWithin(free - kept, isPhone()) : 0;
    this.container.hidden = !height;
    setPixels(this.container, { height: height - AROUND });
    return free - height;
  }

  /** Follows the panels, or the playhead where that has left them. */
  paint() {
    const { message, view, listening } = this.viewer;
    if (message.recording !== this.#recording) [this.#recording, this.view, this.#picture] = [message.recording, null, null];
    if (!this.isShown || !message.phrase) return this.close();
    const { first } = message.phrase;
    const spans = { shown: this.view ?? first, first, duration: message.bounds.end };
    // Panels that show more than it does need no guide, so it stays where it is.
    const middle = duration(view) > duration(first) ? spans.shown.start : (view.start + view.end) / 2;
    const { playing, position } = listening.player;
    const span = listening.isLeading ? spanWith(position, 0.02, spans) : spanWith(middle, playing ? 0.1 : 0.5, spans);
    this.view = { ...span, ...bandFor(view, first, message.bounds) };
    this.#fetchIfNew(this.view);
    this.#paintPicture(this.view);
    Object.assign(this.frame, { duration: duration(span) });
    const within = (/** @type {number} */ time) => Math.min(Math.max(time - span.start, 0), duration(span));
    this.frame.showView({ start: within(view.start), end: within(view.end) });
    this.#part("window", "sf").hidden = view.end < span.start || view.start > span.end;
    const playhead = this.#part("playhead");
    playhead.hidden = position === null || position < span.start || position > span.end;
    playhead.style.left = `${(100 * within(position)) / duration(span)}%`;
  }

  close() {
    this.#fetching.abort();
    [this.#asked, this.container.ariaBusy] = ["", "false"];
  }

  /** @param {string} name */
  #part(name, prefix = "sf-phrase") {
    return /** @type {HTMLElement} */ (this.container.querySelector(`.${prefix}-${name}`));
  }

  /** @param {View} view */
  #fetchIfNew({ start, low, high }) {
    const { message, root, panels } = this.viewer;
    // In steps, so that a scroll bar or a selection does not bring a new fusion.
    const [width, height] = [this.container.clientWidth, this.container.clientHeight].map((side) => Math.ceil(side / 50) * 50);
    const params = { recording: message.recording, start, low, high, width, height };
    const asked = JSON.stringify([message.phrase.key, params]);
    // The panels come first.
    if (asked === this.#asked || !root.dataset.drawn || !panels.newest) return;
    this.close();
    [this.#asked, this.#fetching, this.container.ariaBusy] = [asked, new AbortController(), "true"];
    const { signal } = this.#fetching;
    const place = `${[message.phrase.key, start, low, high]}`;
    this.#fetch(params, place, this.#picture?.place === place, signal)
      .catch((error) => {
        if (signal.aborted) return;
        if (!(error instanceof RouteError)) throw error;
        // A refusal means that other settings are on their way. After anything else, the next move asks again.
        if (error.status !== REFUSED) this.#asked = "";
      })
      .finally(() => signal.aborted || (this.container.ariaBusy = "false"));
  }

  /**
   * @param {Record<string, any>} params
   * @param {string} place What the picture stands for, at any size.
   * @param {boolean} hasStandIn
   * @param {AbortSignal} signal
   */
  async #fetch(params, place, hasStandIn, signal) {
    await new Promise((resolve) => setTimeout(resolve, REST_MS));
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const response = await call("phrase", { params: { ...params, fused: tries || hasStandIn ? "1" : "0" }, signal });
      if (response.status === NOT_YET) continue;
      const bytes = new Uint8Array(await response.arrayBuffer());
      signal.throwIfAborted();
      const cut = bytes.indexOf("\n".charCodeAt(0));
      const { grid, min, max, ...cells } = JSON.parse(new TextDecoder().decode(bytes.subarray(0, cut)));
      const scale = { min, max, colors: this.viewer.panels.newest.scale.colors };
      this.#picture = new Picture({ ...cells, place, codes: bytes.subarray(cut + 1) }, { grid, scale, differenceScale: null });
      this.#painted = "";
      this.paint();
      if (cells.isFinal) return;
    }
  }

  /** @param {View} view */
  #paintPicture(view) {
    const { clientWidth: width, clientHeight: height } = this.container;
    const { grid, scale } = this.viewer.panels.newest;
    const { labels, active, version } = this.viewer.marks;
    const painted = JSON.stringify([view, grid, width, height, Boolean(this.#picture), version]);
    if (painted === this.#painted) return;
    this.#painted = painted;
    const projection = new Projection(view, grid, width, height);
    const context = freshContext(this.container.firstElementChild, width, height);
    context.fillStyle = cssColor(scale.colors, 0);
    context.fillRect(0, 0, width, height);
    // Smoothly, since it has a few more cells than pixels, and dropping some would break thin lines.
    if (this.#picture?.grid === grid) this.#picture.preview(context, projection, true);
    this.#marks.setLabels(labels, active, []);
    const boxes = this.#marks.paint(projection);
    if (boxes) context.drawImage(boxes, 0, 0, width, height);
    this.#part("title").textContent = this.#picture ? `${this.#picture.title} · the frame is magnified above` : "";
    const { ticks, unit } = frequencyAxis(view, grid, height, 26);
    const clear = ticks.filter((/** @type {Tick} */ { value }) => projection.y(value) > 20);
    this.#part("frequencies").replaceChildren(...clear.map((/** @type {Tick} */ each) => tick(each, { top: projection.y(each.value) })));
    this.#part("unit").textContent = unit;
    const times = timeTicks(view, width / 2);
    this.#part("times").replaceChildren(...times.map((/** @type {Tick} */ each) => tick(each, { left: projection.x(each.value) })));
  }
}

/** @typedef {{value: number, text: string}} Tick */

/**
 * @param {Tick} tick
 * @param {Record<string, number>} place
 */
function tick({ text }, place) {
  const made = element("i", {}, element("span", { textContent: text }));
  setPixels(made, place);
  return made;
}
