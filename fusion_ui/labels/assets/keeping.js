// Keeping a book: in this browser, for a reload, and on the server, for files and figures.
// The module outlives a change of page, and so do the books in it.

import { Book, token } from "./book.js";

const PREFIX = "spectrogram-fusion/labels/";
const STORE_AFTER_MS = 250;
const SAVED_KEPT_MS = 30 * 24 * 3600 * 1000;
const keepers = new Map();

/** The keeper of the book with this name. */
export function keeperOf(shelf) {
  if (!keepers.has(shelf)) keepers.set(shelf, new Keeper(PREFIX + shelf));
  return keepers.get(shelf);
}

class Keeper {
  constructor(key) {
    Object.assign(this, { key, listener: null, timer: null, isStored: true, server: null, revision: 0 });
    this.book = new Book((ids) => this.changed(ids));
    this.sendAfresh();
    const contents = stored(key);
    if (contents) this.book.load(contents);
    // Without a copy of its own, it may have to take the server's.
    this.isBlank = !contents;
  }

  get wantsLabels() {
    return this.isBlank && this.server?.count > 0;
  }

  get isBehind() {
    if (this.isBlank) return this.wantsLabels;
    return this.server?.author !== this.author || this.server.revision < this.revision;
  }

  /** Take the server's summary of its copy. */
  hear(server) {
    this.server = server;
    if (this.isBlank && server.copy) {
      this.book.load(server.copy);
      this.changed(null);
    }
    if (server.author !== this.author) return;
    for (const [id, revision] of this.unsent) if (revision <= server.revision) this.unsent.delete(id);
  }

  /** All that the server has not acknowledged, since it may miss any one request. */
  changes() {
    if (this.isBlank || !this.isBehind) return null;
    const { book, author, revision } = this;
    const whole = this.server?.author !== author || Boolean(this.server.problem);
    const ids = [...(whole ? book.byId : this.unsent).keys()];
    const put = ids.map((id) => book.byId.get(id)).filter(Boolean);
    const drop = ids.filter((id) => !book.byId.has(id));
    return { author, revision, whole, put, drop, rate: book.rate, unsaved: book.unsaved };
  }

  sendAfresh() {
    Object.assign(this, { author: token(), unsent: new Map(), isBlank: false });
  }

  changed(ids) {
    this.revision += 1;
    this.isBlank = false;
    if (ids) for (const id of ids) this.unsent.set(id, this.revision);
    else this.sendAfresh();
    this.timer ??= setTimeout(() => this.store(), STORE_AFTER_MS);
    this.listener?.();
  }

  store() {
    clearTimeout(this.timer);
    this.timer = null;
    const text = JSON.stringify({ ...this.book.contents, time: Date.now() });
    const wasStored = this.isStored;
    this.isStored = put(this.key, text) || (dropSaved(0), put(this.key, text));
    // An older copy would win over the server's after a reload.
    if (!this.isStored) attempt(() => localStorage.removeItem(this.key));
    if (this.isStored !== wasStored) this.listener?.();
  }

  /** Follow another tab that has the same sound, so that neither overwrites the other's work. */
  follow() {
    const contents = stored(this.key);
    if (!contents) return;
    const rate = this.book.rate;
    this.book.load(contents);
    this.sendAfresh();
    if (rate) this.book.useRate(rate);
    clearTimeout(this.timer); // storing it again would echo between the tabs
    this.timer = null;
    this.listener?.();
  }
}

/** Storage may be full, switched off or damaged. */
function attempt(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

const put = (key, text) => attempt(() => (localStorage.setItem(key, text), true)) ?? false;

function stored(key) {
  const contents = attempt(() => JSON.parse(localStorage.getItem(key)));
  return Array.isArray(contents?.labels) ? contents : null;
}

/** Forget the books that a file holds too, if they have not changed for this long. */
function dropSaved(milliseconds) {
  for (const key of attempt(() => Object.keys(localStorage)) ?? []) {
    const contents = key.startsWith(PREFIX) && stored(key);
    if (contents && !contents.unsaved && Date.now() - contents.time >= milliseconds) localStorage.removeItem(key);
  }
}

function storeNow() {
  for (const keeper of keepers.values()) if (keeper.timer) keeper.store();
}

dropSaved(SAVED_KEPT_MS);
addEventListener("pagehide", storeNow);
addEventListener("storage", ({ key }) => [...keepers.values()].find((keeper) => keeper.key === key)?.follow());
addEventListener("beforeunload", (event) => {
  storeNow();
  if ([...keepers.values()].some((keeper) => keeper.book.unsaved)) event.preventDefault();
});
