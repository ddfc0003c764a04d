// Keeps one sound's document: in this browser, in its other tabs, and on the server.
// The module outlives a change of page, and so do the documents in it.

import { call } from "../../server/assets/routes.js";
import { LabelDocument } from "./document.js";
import { additions } from "./merging.js";
import { OLD_PREFIX, fromVersion1 } from "./migration.js";
import { Mirror } from "./mirror.js";
import * as storage from "./storage.js";

/** @import { Change, Sound } from "./types.js" */

const SAVED_KEPT_MS = 30 * 24 * 3600 * 1000;

/** @type {Map<string, Keeper>} */
const keepers = new Map();

/** Has a "change" when any document, or how it is kept, has changed; and a "sent" when the server has answered. */
export const events = new EventTarget();

/**
 * The keeper of a sound's labels, told what the server now says of that sound.
 * @param {Sound} sound
 */
export function keeperOf(sound) {
  const key = `${sound.number}/${sound.shelf}`;
  const keeper = keepers.get(key) ?? new Keeper(sound);
  keepers.set(key, keeper);
  keeper.hear(sound);
  return keeper;
}

export class Keeper {
  isLoaded = false;
  isStored = true;
  /** @type {Set<string>} The files of the sound's inbox that have been taken. */
  taken = new Set();

  /** @param {Sound} sound */
  constructor(sound) {
    this.sound = sound;
    this.doc = new LabelDocument(sound.rate, (change) => this.#onChange(change));
    this.mirror = new Mirror(this.doc, () => events.dispatchEvent(new Event("sent")));
    this.mirror.sound = sound.id;
    this.otherTabs = new BroadcastChannel(`labels/${sound.shelf}`);
    this.loaded = this.#load();
    this.otherTabs.onmessage = async ({ data: { change, status } }) => {
      await this.loaded;
      this.doc.adopt(change, status);
      this.mirror.send(idsOf(change));
      events.dispatchEvent(new Event("change"));
    };
  }

  /** @param {Sound} sound */
  hear(sound) {
    const isNewCopy = sound.id !== this.sound.id || sound.mirror.id !== this.sound.mirror.id;
    this.sound = sound;
    this.mirror.sound = sound.id;
    if (sound.rate !== this.doc.rate) this.doc.useRate(sound.rate);
    if (isNewCopy && this.isLoaded) this.mirror.send(null);
  }

  async #load() {
    const { doc, sound } = this;
    const stored = await storage.load(sound.shelf).catch(() => null);
    const kept = stored ?? (sound.mirror.isEmpty ? null : await serverCopy(sound.id));
    if (kept) doc.adopt({ put: kept.entries, drop: [] }, kept.status);
    const hasMigrated = this.#migrate();
    this.isLoaded = true;
    if (kept || hasMigrated) this.mirror.send(null);
    events.dispatchEvent(new Event("change"));
    if (hasMigrated || (kept && !stored)) await this.#store(null);
    if (hasMigrated && this.isStored) localStorage.removeItem(OLD_PREFIX + sound.shelf);
  }

  /** Add what version 1 stored. A tab that still runs it may have stored more since the last time. */
  #migrate() {
    const { doc } = this;
    const old = fromVersion1(oldText(this.sound.shelf));
    if (!old) return false;
    const { rate } = doc;
    const status = { ...old.status, rate: old.status.rate ?? rate, unsaved: old.status.unsaved || doc.unsaved };
    const present = new LabelDocument(status.rate);
    present.clock = () => old.time; // so that two tabs which do this at once give the same ids
    present.adopt({ put: [...doc.entries.values()], drop: [] }, doc.status);
    doc.adopt({ put: additions(present, old.contents), drop: [] }, status);
    return true;
  }

  /** @param {Change} change */
  #onChange(change) {
    const ids = idsOf(change);
    this.#store(this.isStored ? ids : null);
    this.otherTabs.postMessage({ change, status: this.doc.status });
    this.mirror.send(ids);
    events.dispatchEvent(new Event("change"));
  }

  /** @param {number[] | null} ids */
  async #store(ids) {
    const { shelf } = this.sound;
    const wasStored = this.isStored;
    try {
      await storage.save(shelf, this.doc, ids).catch(async () => {
        await storage.forgetSaved(0);
        await storage.save(shelf, this.doc, null);
      });
      this.isStored = true;
    } catch {
      this.isStored = false;
      await storage.forget(shelf).catch(() => null); // an older copy would win over the server's after a reload
    }
    if (this.isStored !== wasStored) events.dispatchEvent(new Event("change"));
  }
}

const idsOf = (/** @type {Change} */ { put, drop }) => [...put.map(({ id }) => id), ...drop];

/**
 * The labels that the server has, for a browser that keeps none. Starting without them would overwrite them.
 * @param {string} sound
 * @returns {ReturnType<typeof storage.load>}
 */
async function serverCopy(sound) {
  for (;;) {
    try {
      return await (await call("labels/copy", { params: { sound } })).json();
    } catch (error) {
      if (/** @type {{ status?: number }} */ (error).status) return null;
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
  }
}

/** @param {string} shelf */
function oldText(shelf) {
  try {
    return localStorage.getItem(OLD_PREFIX + shelf);
  } catch {
    return null; // storage is switched off
  }
}

storage.forgetSaved(SAVED_KEPT_MS).catch(() => null);
addEventListener("beforeunload", (event) => {
  if ([...keepers.values()].some(({ doc }) => doc.unsaved)) event.preventDefault();
});
