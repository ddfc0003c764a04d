// The three scrolling pictures, with their axes and their colours.

import { element } from "../../viewer/assets/dom.js";
import { Projection } from "../../viewer/assets/geometry.js";
import { minus } from "../../viewer/assets/text.js";
import { frequencyAxis } from "../../viewer/assets/ticks.js";
import { ColourTop, RANGE_DB } from "./colour-top.js";
import { Columns } from "./columns.js";
import { Picture } from "./picture.js";
import { Scroll } from "./scroll.js";

/** @import { Answer, Layout } from "./types.js" */

const RUMBLE_HERTZ = 70; // what lies below does not decide the colours
const TICK_GAP = 1.3; // at least, in heights of the text
const MOST_TICKS = 14;
const TALL_PIXELS = 380;

export class Screen {
  /** @type {Layout | null} */
  #layout = null;
  /** @type {Columns[]} */
  #columns = [];
  #scroll = new Scroll();
  #top = new ColourTop();
  #judgedUntil = 0; // sound that is drawn again must not count twice for the colours
  #palette = new Uint32Array(256);

  /**
   * @param {HTMLElement} root
   * @param {number} span The seconds on screen.
   */
  constructor(root, span) {
    this.root = root;
    this.span = span;
    this.figures = [...root.querySelectorAll("figure")];
    this.pictures = [...root.querySelectorAll("canvas")].map((canvas) => new Picture(canvas, span));
    const seconds = Array.from({ length: Math.ceil(span) }, (_, ago) => ago);
    for (const axis of root.querySelectorAll(".sf-live-times")) {
      axis.replaceChildren(...seconds.map((ago) => tick(ago ? `−${ago} s` : "now", "right", ago / span)));
    }
  }

  /** How many rows suit the pictures' height. */
  get rows() {
    return this.pictures[0].canvas.height < TALL_PIXELS ? 256 : 512;
  }

  /**
   * @param {Answer} answer
   * @param {Uint8Array} codes
   */
  take(answer, codes) {
    if (answer.layout) this.#lay(answer.layout);
    let at = 0;
    for (const { panel, start, count } of answer.columns) {
      const columns = this.#columns[panel];
      const own = codes.subarray(at, (at += count * columns.rows));
      if (panel === 0) this.#judgeColours(start, own);
      columns.add(start, own);
      if (columns === this.#columns.at(-1)) this.#scroll.note(performance.now() / 1000, start, start + count * columns.step);
    }
  }

  /** @param {number} now The frame's time in seconds. */
  draw(now) {
    const end = this.#scroll.edge(now);
    if (Number.isNaN(end)) return;
    this.#columns.forEach((columns, index) => this.pictures[index].draw(columns, end, this.#palette));
  }

  /** Follows a change of size. */
  fit() {
    for (const picture of this.pictures) picture.fit();
    if (!this.#layout) return;
    const { clientHeight } = this.pictures[0].canvas;
    const gap = Math.max(TICK_GAP * parseFloat(getComputedStyle(this.root).fontSize), clientHeight / MOST_TICKS);
    const { ticks, title } = frequencyAxis(this.#layout, this.#layout.grid, clientHeight, gap);
    this.root.dataset.grid = this.#layout.grid;
    for (const figure of this.figures) {
      const marks = ticks.map((/** @type {{value: number, text: string}} */ { value, text }) => tick(text, "bottom", this.heightOf(value)));
      figure.querySelector(".sf-live-freqs")?.replaceChildren(element("b", { textContent: title }), ...marks);
    }
  }

  /**
   * Where a frequency lies, from 0 at the bottom to 1 at the top.
   * @param {number} hertz
   */
  heightOf(hertz) {
    return this.#layout ? 1 - new Projection(this.#layout, this.#layout.grid).y(hertz) : NaN;
  }

  /** @param {Layout} layout */
  #lay(layout) {
    this.#layout = layout;
    this.#columns = layout.panels.map(({ step }) => new Columns(this.span, step, layout.rows));
    layout.panels.forEach(({ title }, index) => this.figures[index].querySelector("figcaption span")?.replaceChildren(title));
    this.#colour(layout);
    this.fit();
  }

  /**
   * @param {number} start
   * @param {Uint8Array} codes The long window's, in which rumble stays in its place.
   */
  #judgeColours(start, codes) {
    const [layout, { step, rows }, before] = [/** @type {Layout} */ (this.#layout), this.#columns[0], this.#top.db];
    const lowest = Math.max(Math.ceil(this.heightOf(RUMBLE_HERTZ) * rows), 0);
    for (let at = 0, time = start; at < codes.length; at += rows, time += step) {
      if (time <= this.#judgedUntil) continue;
      this.#top.note(layout.lowestDb + layout.dbStep * Math.max(...codes.subarray(at + lowest, at + rows)), step);
      this.#judgedUntil = time;
    }
    if (this.#top.db !== before) this.#colour(layout);
  }

  /** @param {Layout} layout */
  #colour({ colors, lowestDb, dbStep }) {
    const [shades, bottom] = [new Uint32Array(Uint8Array.from(colors).buffer), this.#top.db - RANGE_DB];
    const shadeOf = (/** @type {number} */ code) => Math.floor(((lowestDb + code * dbStep - bottom) / RANGE_DB) * 256);
    this.#palette = this.#palette.map((_, code) => shades[Math.min(Math.max(shadeOf(code), 0), 255)]);
    for (const picture of this.pictures) picture.invalidate();
    const stops = Array.from({ length: 18 }, (_, index) => `rgb(${colors.slice(60 * index, 60 * index + 3)})`);
    const bar = element("i", { style: `background: linear-gradient(to right, ${stops})` });
    this.root.querySelector(".sf-live-scale")?.replaceChildren(minus(bottom), bar, minus(`${this.#top.db} dB`));
  }
}

/**
 * @param {string} text
 * @param {"bottom" | "right"} side
 * @param {number} share Of the axis, from that side.
 */
function tick(text, side, share) {
  return element("span", { textContent: text, style: `${side}: ${100 * share}%` });
}
