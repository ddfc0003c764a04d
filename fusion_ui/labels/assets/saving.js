// Saving labels and measurements, of one sound or of all. The server writes the files.

import { RouteError, call, saveFile } from "../../server/assets/routes.js";
import { button, element, listed } from "./words.js";

/** @import { LabelDocument } from "./document.js" */
/** @import { Keeper } from "./keeper.js" */
/** @import { Messages } from "./messages.js" */
/** @typedef {{ keeper: Keeper, format: string }} Choice */
/** @typedef {{ sound: string, leftOut: string[], instead: string | null }} Omission */

const MOST_NAMED = 3;

/**
 * The format that the labels came in, or else one that holds them.
 * @param {LabelDocument} doc
 */
export const usualFormat = (doc) => doc.format || (doc.labels.some(({ low }) => low !== null) ? "raven" : "textgrid");

export class Saving {
  /** @type {HTMLElement | null} */
  #question = null;

  /**
   * @param {Messages} messages
   * @param {() => Record<string, string>} titles Of the formats.
   */
  constructor(messages, titles) {
    this.messages = messages;
    this.titles = titles;
  }

  /**
   * Save each sound's labels in a file, and several in one archive. What a format leaves out is
   * said first, and labels that are saved without it still count as unsaved.
   * @param {Choice[]} choices
   * @param {Omission[] | null} accepted
   */
  labels(choices, accepted = null) {
    this.messages.close(this.#question);
    return this.#attempt("Saving…", async ({ signal }) => {
      const versions = choices.map(({ keeper }) => keeper.doc.version);
      await Promise.all(choices.map(({ keeper }) => keeper.mirror.flush()));
      const formats = Object.fromEntries(choices.map(({ keeper, format }) => [keeper.sound.id, format]));
      const response = await call("labels/save", { json: { formats, accepted: accepted ?? [] }, signal });
      if (!isFile(response)) return this.#ask(choices, await response.json());
      const name = await saveFile(response);
      choices.forEach(({ keeper, format }, index) => {
        if (!accepted?.some(({ sound }) => sound === keeper.sound.id)) keeper.doc.markSaved(versions[index], format);
      });
      this.messages.say(accepted ? `Wrote ${name}. It leaves something out, so the labels still count as not saved.` : `Saved ${name}.`);
    });
  }

  /**
   * Save the measurements of these sounds' labels in one table. The server measures a batch a request.
   * @param {Keeper[]} keepers
   */
  measurements(keepers) {
    return this.#attempt("Measuring…", async ({ signal, update }) => {
      await Promise.all(keepers.map(({ mirror }) => mirror.flush()));
      const ask = () => call("labels/measurements", { json: keepers.map(({ sound }) => sound.id), signal });
      let response;
      while (!isFile((response = await ask()))) update(`Measuring… ${Math.floor((await response.json()).done * 100)}%`);
      const name = await saveFile(response);
      const { command, warning } = JSON.parse(response.headers.get("x-report") ?? "{}");
      if (warning) this.messages.warn(`Saved ${name}. ${warning}`);
      else if (command) this.messages.say(`Saved ${name}. The same numbers come from`, element("code", {}, command));
      else this.messages.say(`Saved ${name}.`);
    });
  }

  /** @param {Keeper} keeper */
  contour({ sound }) {
    return this.#attempt("Saving…", async ({ signal }) => {
      this.messages.say(`Saved ${await saveFile(await call("labels/contour", { params: { sound: sound.id }, signal }))}.`);
    });
  }

  /**
   * @param {Choice[]} choices
   * @param {Omission[]} omissions
   */
  #ask(choices, omissions) {
    const omissionOf = (/** @type {Choice} */ { keeper }) => omissions.find(({ sound }) => sound === keeper.sound.id);
    const lossy = choices.filter(omissionOf);
    const sentences = lossy.slice(0, MOST_NAMED).map((choice) => {
      const whose = choices.length > 1 ? ` of ${choice.keeper.sound.name}` : "";
      return `The format “${this.titles()[choice.format]}” leaves out the ${listed(omissionOf(choice)?.leftOut)}${whose}.`;
    });
    if (lossy.length > MOST_NAMED) sentences.push(`${lossy.length - MOST_NAMED} more files lose something too.`);
    const controls = [button("Save anyway", "", () => this.labels(choices, omissions))];
    if (omissions.every(({ instead }) => instead)) {
      const whole = choices.map((choice) => ({ ...choice, format: omissionOf(choice)?.instead ?? choice.format }));
      const title = choices.length > 1 ? "Save in formats that hold everything" : `Save as ${this.titles()[whole[0].format]}`;
      controls.unshift(button(title, "This leaves nothing out", () => this.labels(whole)));
    }
    this.#question = this.messages.warn(`Not saved yet. ${sentences.join(" ")}`, ...controls);
  }

  /**
   * @param {string} doing
   * @param {(progress: ReturnType<Messages["progress"]>) => Promise<void>} work
   */
  async #attempt(doing, work) {
    const progress = this.messages.progress(doing);
    try {
      await work(progress);
    } catch (error) {
      if (progress.signal.aborted) return;
      if (!(error instanceof RouteError)) throw error;
      this.#question = this.messages.warn(`Not saved. ${error.message}`);
    } finally {
      progress.end();
    }
  }
}

const isFile = (/** @type {Response} */ response) => response.headers.has("content-disposition");
