// The pitch and the formants in the viewer. The page holds their blocks, so they move with every drag.

import { RouteError, call } from "../../server/assets/routes.js";
import { element } from "../../viewer/assets/dom.js";
import { duration } from "../../viewer/assets/geometry.js";
import { hertzText, noteText } from "../../viewer/assets/text.js";
import { limitsFor, ownGrid } from "./axis.js";
import { Blocks } from "./blocks.js";
import { Layer, projectionOf } from "./layer.js";
import { N_FORMANTS } from "./painting.js";
import { Switches } from "./switches.js";

/** @import { Axis, Kind, Options, Span } from "./types.js" */

/** @type {Kind[]} */
const KINDS = ["pitch", "formants"];
const AXIS_WIDTHS = { linear: 44, log: 60 };
const REFUSED = 422;

await new Promise((done) => {
  document.head.append(element("link", { rel: "stylesheet", href: new URL("tracks.css", import.meta.url), onload: done, onerror: done }));
});

export class Tracks {
  /** @type {Axis | null} */
  axis = null;
  #source = "";
  #fetching = new AbortController();
  #blocks = new Blocks(() => Promise.reject(), () => {});
  #status = "";
  #width = 0;
  #fitted = "";

  /** @param {any} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    this.switches = new Switches(() => this.options, () => viewer.message.tracks.bounds, (change) => this.choose(change));
    const [legends, key] = [viewer.find(".sf-foot .sf-legends"), element("div", { className: "sf-key" }, this.switches.root)];
    legends.replaceWith(key);
    key.append(legends);
    viewer.find("[data-slot=measures]").after(this.switches.offer);
    viewer.toolbar.addMenu(this.switches.menu);
    for (const kind of KINDS) {
      const run = () => this.choose({ [kind]: !this.options[kind] });
      viewer.keyboard.add({ group: "Show", keys: [`Shift+${kind[0]}`], does: `The ${kind}`, once: true, needsSelecting: true, run });
    }
  }

  /**
   * What was last chosen, though the server may not have answered yet.
   * @returns {Options}
   */
  get options() {
    return this.viewer.connection.wishes.tracks ?? this.viewer.message.tracks.options;
  }

  /** @param {Partial<Options>} change */
  choose(change) {
    this.viewer.request({ tracks: { ...this.options, ...change } });
    this.viewer.drawSoon();
  }

  /** A message shows that the server is there, so what failed for want of it is tried again. */
  onMessage() {
    const { problem } = this.#blocks;
    if (!(problem instanceof RouteError && problem.status === REFUSED)) this.#blocks.problem = null;
  }

  /**
   * Takes the room for the pitch's own axis, and returns the width that is left for the panels.
   * @param {number} free
   */
  takeRoom(free) {
    if (!this.viewer.message.tracks) return free;
    this.#turnToSource();
    const grid = this.#ownGrid();
    this.#width = grid ? AXIS_WIDTHS[grid] : 0;
    this.viewer.root.style.setProperty("--pitch-axis", `${this.#width}px`);
    return free - this.#width;
  }

  paint() {
    const { message, panels, phrase, view } = this.viewer;
    if (!message.tracks) return; // a lesson's viewer, which shows no switches
    this.#turnToSource();
    const [blocks, wide] = [this.#blocks, phrase.isShown && phrase.view];
    const chosen = KINDS.filter((kind) => this.options[kind]);
    const fitting = (/** @type {Span} */ span) =>
      chosen.filter((kind) => !blocks.range || duration(span) <= message.tracks.mostBlocks[kind] * blocks.range[kind].seconds);
    // The wide picture has the melody alone. Formants would be a smear there.
    const [kinds, wideKinds] = [fitting(view), wide ? fitting(wide).filter((kind) => kind === "pitch") : []];
    blocks.want(kinds, view, wideKinds.length ? wide : null);
    this.#fitAxis([...(kinds.includes("pitch") ? [view] : []), ...(wideKinds.length ? [wide] : [])]);
    const { colors } = message.tracks;
    const shown = { axis: this.axis, colors, key: `${this.#source} ${blocks.version}` };
    panels.elements.forEach((/** @type {HTMLElement} */ panel, /** @type {number} */ index) => {
      const hasTicks = panels.layout.places[index + 1]?.isFirstInRow ?? true;
      Layer.of(panel).paint(blocks, panels.projection, { ...shown, kinds, hasTicks });
    });
    if (wide) {
      const projection = projectionOf(wide, panels.projection.grid, phrase.container.clientWidth, phrase.container.clientHeight);
      Layer.of(phrase.container).paint(blocks, projection, { ...shown, kinds: wideKinds, hasTicks: true });
    }
    const isBusy = !blocks.problem && !kinds.every((kind) => blocks.has(kind, view));
    const tooWide = chosen.filter((kind) => !kinds.includes(kind));
    if (chosen.length && blocks.problem) this.#status = blocks.problem.message;
    else if (tooWide.length) this.#status = `Zoom in to see the ${tooWide.join(" and the ")}`;
    else this.#status = isBusy ? "Tracking…" : this.#nothingFound(kinds);
    this.switches.root.ariaBusy = isBusy;
    this.switches.show(blocks.range, colors);
  }

  /**
   * Give the tracks at a time, over the panel that it was read from.
   * @param {number | undefined} time
   * @param {number | undefined} index None is the last panel.
   */
  read(time, index) {
    const { elements } = this.viewer.panels;
    if (!this.viewer.message.tracks) return;
    const reading = time === undefined ? "" : this.#textAt(time);
    elements.forEach((/** @type {HTMLElement} */ panel, /** @type {number} */ at) => {
      const lines = [at === (index ?? elements.length - 1) && reading, at === elements.length - 1 && this.#status];
      Layer.of(panel).say(lines.filter(Boolean).join("\n"));
    });
  }

  close() {
    this.#fetching.abort();
  }

  /** @param {number} time */
  #textAt(time) {
    const blocks = this.#blocks;
    const isKnown = (/** @type {Kind} */ kind) => this.options[kind] && blocks.has(kind, { start: time, end: time });
    const lines = [];
    if (isKnown("pitch")) {
      const hertz = blocks.at("pitch", time);
      lines.push(hertz ? [`Pitch ${hertzText(hertz)}`, noteText(hertz)].filter(Boolean).join(" · ") : "Unvoiced");
    }
    if (isKnown("formants")) {
      const formants = Array.from({ length: N_FORMANTS }, (_, row) => blocks.at("formants", time, row));
      const texts = formants.flatMap((hertz, row) => (hertz ? `F${row + 1} ${Math.round(hertz)}` : []));
      lines.push(texts.length ? `${texts.join(" · ")} Hz` : "No formants");
    }
    return lines.join("\n");
  }

  /** @param {Kind[]} kinds */
  #nothingFound(kinds) {
    const { range } = this.#blocks;
    const isEmpty = (/** @type {Kind} */ kind) => kinds.includes(kind) && !this.#found(kind, [this.viewer.view]).length;
    if (range && isEmpty("pitch")) return `No pitch here from ${hertzText(range.low)} to ${hertzText(range.high)}`;
    return isEmpty("formants") ? "No formants here" : "";
  }

  /**
   * @param {Kind} kind
   * @param {Span[]} spans
   */
  #found(kind, spans) {
    /** @type {number[]} */
    const found = [];
    for (const span of spans) this.#blocks.forEach(kind, span, (_, hertz) => hertz && found.push(hertz));
    return found;
  }

  #ownGrid() {
    const [{ range }, { view, panels }, { pitch, pitch_axis }] = [this.#blocks, this.viewer, this.options];
    return pitch && range ? ownGrid(pitch_axis, range, view, panels.newest.grid) : null;
  }

  /** @param {Span[]} spans */
  #fitAxis(spans) {
    const [{ range, version }, grid] = [this.#blocks, this.#ownGrid()];
    const fitted = JSON.stringify([this.#source, version, spans, grid]);
    // Nothing may move under a drag. Its end draws again.
    if (fitted === this.#fitted || this.viewer.gestures.press) return;
    this.#fitted = fitted;
    const limits = range && grid && limitsFor(this.#found("pitch", spans), range, this.axis);
    this.axis = limits && grid && { low: limits.low, high: limits.high, grid };
    if (this.#width !== (grid ? AXIS_WIDTHS[grid] : 0)) this.viewer.drawSoon();
  }

  /** Start afresh for another recording, channel or range. */
  #turnToSource() {
    const [{ recording, channel }, { min_pitch, max_pitch, ceiling }] = [this.viewer.message, this.options];
    const source = { recording, channel, limits: { min_pitch, max_pitch, ceiling } };
    if (JSON.stringify(source) === this.#source) return;
    this.close();
    [this.#source, this.#fetching, this.axis] = [JSON.stringify(source), new AbortController(), null];
    const { signal } = this.#fetching;
    const ask = (/** @type {string} */ path, /** @type {object} */ request) => call(`tracks/${path}`, { json: { ...source, ...request }, signal });
    this.#blocks = new Blocks(ask, () => signal.aborted || this.viewer.paintSoon());
  }
}
