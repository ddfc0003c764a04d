// What lies over one picture: the tracks, the pitch's own axis at its right, and a tag with a reading.

import { element, freshContext, setPixels } from "../../viewer/assets/dom.js";
import * as geometry from "../../viewer/assets/geometry.js";
import { frequencyAxis } from "../../viewer/assets/ticks.js";
import { paintFormants, paintPitch } from "./painting.js";

/** @import { Blocks } from "./blocks.js" */
/** @import { Axis, Band, Kind, Projection, Span } from "./types.js" */

const TICK_GAPS = { linear: 26, log: 13 };
const UNDER_TITLE = 9; // pixels from the top, where a tick's text would touch the axis's title

/** @type {WeakMap<HTMLElement, Layer>} */
const layers = new WeakMap();

/** @type {(view: Span & Band, grid: string, width: number, height: number) => Projection} */
export const projectionOf = (...parts) => /** @type {any} */ (new geometry.Projection(...parts));

export class Layer {
  canvas = element("canvas", { className: "sf-tracks" });
  axis = element("div", { className: "sf-pitch-axis" });
  tag = element("div", { className: "sf-track-tag", hidden: true });
  #painted = "";

  /**
   * The layer of a panel or of the wide picture, which begin with their own canvas.
   * @param {HTMLElement} picture
   */
  static of(picture) {
    const layer = layers.get(picture) ?? new Layer();
    if (!layers.has(picture)) {
      picture.querySelector("canvas")?.after(layer.canvas, layer.axis);
      picture.append(layer.tag);
    }
    layers.set(picture, layer);
    return layer;
  }

  /**
   * @param {Blocks} blocks
   * @param {Projection} projection The picture's.
   * @param {{ kinds: Kind[], axis: Axis | null, hasTicks: boolean, colors: string[], key: string }} shown `key` stands for the blocks.
   */
  paint(blocks, projection, shown) {
    const { view, grid, width, height } = projection;
    const { kinds, axis, hasTicks, colors } = shown;
    const painted = JSON.stringify(kinds.length || axis ? [view, grid, width, height, shown] : null);
    if (painted === this.#painted) return;
    this.#painted = painted;
    const own = axis && projectionOf({ ...view, low: axis.low, high: axis.high }, axis.grid, width, height);
    this.axis.replaceChildren(...(own && hasTicks ? axisParts(own) : []));
    this.canvas.hidden = !kinds.length;
    if (!kinds.length) return;
    const context = freshContext(this.canvas, width, height);
    if (kinds.includes("formants")) paintFormants(context, blocks, projection, colors[1]);
    if (kinds.includes("pitch")) paintPitch(context, blocks, own ?? projection, colors[0]);
  }

  /** @param {string} text */
  say(text) {
    if (text !== this.tag.textContent) Object.assign(this.tag, { textContent: text, hidden: !text });
  }
}

/** @param {Projection} projection */
function axisParts(projection) {
  const { ticks, unit } = frequencyAxis(projection.view, projection.grid, projection.height, TICK_GAPS[projection.grid === "log" ? "log" : "linear"]);
  const parts = [element("b", {}, `Pitch, ${unit}`)];
  for (const { value, text } of ticks) {
    const tick = element("i", {}, element("span", {}, text));
    setPixels(tick, { top: projection.y(value) });
    if (projection.y(value) > UNDER_TITLE) parts.push(tick);
  }
  return parts;
}
