// The measurements of the table's rows, asked for as the rows come into sight.

import { RouteError, call } from "../../server/assets/routes.js";
import { listedEdges } from "./document.js";

/** @import { Keeper } from "./keeper.js" */
/** @import { Edges, Label, Numbers } from "./types.js" */

/** @type {(found: Numbers | null | undefined, edges: Edges | null) => boolean} */
export const isMeasurementOf = (found, edges) => Boolean(found && edges && String(found.edges) === String(listedEdges(edges)));

export class RowNumbers {
  /** @type {Record<number, Numbers>} By the label's id. */
  known = {};
  #isAsking = false;
  #analysis = "";

  /**
   * @param {() => void} onKnown
   * @param {(why: string) => void} onRefusal
   */
  constructor(onKnown, onRefusal) {
    this.onKnown = onKnown;
    this.onRefusal = onRefusal;
  }

  /** @param {string} analysis Stands for the sound and the settings. */
  turnTo(analysis) {
    if (analysis !== this.#analysis) this.known = {};
    this.#analysis = analysis;
  }

  /**
   * The server may answer for only some of them. `onKnown` leads to asking for the rest.
   * @param {Keeper} keeper
   * @param {Label[]} labels
   */
  async ask({ mirror, sound }, labels) {
    if (this.#isAsking || !labels.length) return;
    const { known } = this;
    this.#isAsking = true;
    try {
      await mirror.flush();
      Object.assign(known, await (await call("labels/numbers", { params: { sound: sound.id }, json: labels.map(({ id }) => id) })).json());
    } catch (error) {
      if (!(error instanceof RouteError)) throw error;
      if (error.status === 422) this.onRefusal(error.message);
      if (known === this.known) return; // the page's next run asks again
    } finally {
      this.#isAsking = false;
    }
    this.onKnown();
  }
}
