// Keeps the server's copy of a document up to date. ../mirror.py has the other side.

import { RouteError, call } from "../../server/assets/routes.js";
import { token } from "./document.js";

/** @import { LabelDocument } from "./document.js" */

const RETRY_MS = 2000;

export class Mirror {
  /** The id of the recording, which the server changes with the time expansion. */
  sound = "";
  /** Why the server refuses the labels, or "". */
  problem = "";
  /** @type {Set<number> | null} The ids that the server lacks. Null is all of them. */
  #unsent = null;
  #author = token();
  #revision = 0;
  /** @type {Promise<void>} */
  #queue = Promise.resolve();
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #retry;

  /**
   * @param {LabelDocument} doc
   * @param {() => void} onAnswer
   */
  constructor(doc, onAnswer) {
    this.doc = doc;
    this.onAnswer = onAnswer;
  }

  /** @param {number[] | null} ids Those of the entries that have changed. Null is all of them. */
  send(ids) {
    if (!ids) this.#unsent = null;
    for (const id of ids ?? []) this.#unsent?.add(id);
    clearTimeout(this.#retry);
    this.flush().catch((error) => {
      if (!(error instanceof RouteError)) throw error;
      // A server that has forgotten the visitor or the sound says so in the page's next run.
      if (error.status === 0 || error.status >= 500) this.#retry = setTimeout(() => this.send([]), RETRY_MS);
    });
  }

  /** Resolves once the server has the document as it is now. */
  flush() {
    const post = () => this.#post();
    return (this.#queue = this.#queue.then(post, post));
  }

  /** @returns {Promise<void>} */
  async #post() {
    const { entries, status } = this.doc;
    const unsent = this.#unsent;
    const ids = [...(unsent ?? entries.keys())];
    const change = { put: ids.flatMap((id) => entries.get(id) ?? []), drop: ids.filter((id) => !entries.has(id)) };
    const json = { ...change, status, isWhole: !unsent, author: this.#author, revision: ++this.#revision };
    this.#unsent = new Set();
    try {
      const { isTaken } = await (await call("labels/change", { params: { sound: this.sound }, json })).json();
      this.problem = "";
      if (!isTaken) this.#unsent = null;
      if (!isTaken && unsent) return await this.#post();
    } catch (error) {
      this.#unsent = unsent && this.#unsent && new Set([...unsent, ...this.#unsent]);
      if (error instanceof RouteError && [413, 422].includes(error.status)) this.problem = error.message;
      throw error;
    } finally {
      this.onAnswer();
    }
  }
}
