// One sound's labels, tiers and opened files, with the history of their changes.
// An entry is never changed, only replaced, so a change is two lists that can be undone, stored or sent.

/** @import { Change, Edges, Entry, Label, OpenedFile, Status, Tier } from "./types.js" */
/** @typedef {Change & { version: string }} Step */

const MOST_UNDO_STEPS = 200;

export const token = () => Math.random().toString(36).slice(2);

/** @type {(edges: { start: number, end: number, low?: number | null, high?: number | null }) => Edges} */
export const edgesOf = ({ start, end, low, high }) => ({ start, end, low: low ?? null, high: high ?? null });

/** @type {(edges: Edges) => (number | null)[]} */
export const listedEdges = (edges) => Object.values(edgesOf(edges));

/** @type {(one: Edges, other: Edges) => boolean} */
export const sameEdges = (one, other) => String(listedEdges(one)) === String(listedEdges(other));

/**
 * A label with other edges. It remembers where its file had it, so that the server can empty the
 * columns that were measured there.
 * @param {Label} label
 * @param {Partial<Edges>} edges
 * @returns {Label}
 */
export function moved(label, edges) {
  return { ...(label.cells && { origin: edgesOf(label) }), ...label, ...edgesOf({ ...label, ...edges }) };
}

/**
 * An entry for the same samples at `factor` times the sample rate.
 * @param {Entry} entry
 * @param {number} factor
 * @returns {Entry}
 */
export function rescaled(entry, factor) {
  if (factor === 1) return entry;
  if (entry.type === "label") {
    const { start, end, low, high } = entry;
    return moved(entry, { start: start / factor, end: end / factor, low: low && low * factor, high: high && high * factor });
  }
  const scale = (/** @type {number[]} */ times) => times.map((time) => time / factor);
  const extent = entry.extent && scale(entry.extent);
  if (entry.type === "file") return { ...entry, extent };
  return { ...entry, extent, boundaries: scale(entry.boundaries), blanks: entry.blanks?.map(([time, text]) => [time / factor, text]) };
}

export class LabelDocument {
  /** @type {Map<number, Entry>} */
  entries = new Map();
  /** @type {Step[]} */
  done = [];
  /** @type {Step[]} */
  undone = [];
  /** The format that the labels were last opened from or saved in. */
  format = "";
  version = token();
  /** @type {string | null} */
  savedVersion = this.version;
  clock = () => Date.now();
  #lastId = 0;
  /** @type {ReturnType<typeof arranged> | null} */
  #arranged = null;

  /**
   * @param {number} rate The sample rate that the seconds and hertz belong to.
   * @param {(change: Change) => void} onChange Hears of every change that is made here.
   */
  constructor(rate, onChange = () => {}) {
    this.rate = rate;
    this.onChange = onChange;
  }

  /** In order of time. The array stays the same one until something changes. */
  get labels() {
    return this.#parts.labels;
  }

  /** In their order. One that only a table's column or a typed name implies lasts while it has labels. */
  get tiers() {
    return this.#parts.tiers;
  }

  get files() {
    return this.#parts.files;
  }

  get unsaved() {
    return this.labels.length + this.tiers.length > 0 && this.version !== this.savedVersion;
  }

  /** @returns {Status} */
  get status() {
    return { rate: this.rate, format: this.format, unsaved: this.unsaved };
  }

  /** @param {number | null} id */
  label(id) {
    const entry = this.entries.get(id ?? NaN);
    return entry?.type === "label" ? entry : null;
  }

  /** @param {number | null} id */
  tier(id) {
    const entry = this.entries.get(id ?? NaN);
    return entry?.type === "tier" ? entry : null;
  }

  /**
   * The spans and points that stand on a tier's strip, in order of time.
   * @param {number | null} tier Null stands for the labels that have none.
   */
  spansOn(tier) {
    return this.#parts.spans.get(tier) ?? [];
  }

  /** Ids rise, which keeps a file's order. They follow the clock, so that two tabs do not give the same. */
  newId() {
    return (this.#lastId = Math.max(this.#lastId + 1, this.clock() * 1000));
  }

  /** @param {Partial<Change> | null} change One step for Undo. */
  commit(change) {
    const { put = [], drop = [] } = change ?? {};
    if (!put.length && !drop.length) return;
    this.undone = [];
    this.done = this.done.slice(1 - MOST_UNDO_STEPS);
    this.#take({ put, drop, version: token() }, this.done);
  }

  /** Returns the entries that came back. */
  undo() {
    return this.#travel(this.done, this.undone);
  }

  redo() {
    return this.#travel(this.undone, this.done);
  }

  /**
   * Note that a file in this format holds the labels as they were at `version`.
   * @param {string} version
   * @param {string} format
   */
  markSaved(version, format) {
    this.savedVersion = version;
    this.format = format;
    this.onChange({ put: [], drop: [] });
  }

  /**
   * Take over what was stored, or what another tab has changed. The history stays.
   * @param {Change} change
   * @param {Status} status
   */
  adopt({ put, drop }, { rate, format, unsaved }) {
    this.#apply({ put: put.map((entry) => rescaled(entry, this.rate / rate)), drop });
    this.format = format;
    this.version = token();
    this.savedVersion = unsaved ? null : this.version;
  }

  /**
   * Follow a change of the time expansion, which gives the same samples another rate.
   * @param {number} rate
   */
  useRate(rate) {
    const factor = rate / this.rate;
    const scale = (/** @type {Entry[]} */ entries) => entries.map((entry) => rescaled(entry, factor));
    this.rate = rate;
    this.#apply({ put: scale([...this.entries.values()]), drop: [] });
    for (const step of [...this.done, ...this.undone]) step.put = scale(step.put);
  }

  get #parts() {
    return (this.#arranged ??= arranged(this.entries));
  }

  /**
   * @param {Step[]} from
   * @param {Step[]} to
   */
  #travel(from, to) {
    const step = from.pop();
    if (!step) return [];
    // Another tab may have put labels on a tier that this step would take away.
    const replaced = new Set([...step.drop, ...step.put.map(({ id }) => id)]);
    const staying = this.labels.filter(({ id }) => !replaced.has(id));
    const needed = new Set(staying.flatMap(({ tier, source }) => [tier, source]));
    this.#take({ ...step, drop: step.drop.filter((id) => !needed.has(id)) }, to);
    return step.put;
  }

  /**
   * Take a step, and put the step that reverses it on `history`.
   * @param {Step} step
   * @param {Step[]} history
   */
  #take({ put, drop, version }, history) {
    const ids = [...drop, ...put.map(({ id }) => id)];
    history.push({
      put: ids.flatMap((id) => this.entries.get(id) ?? []),
      drop: ids.filter((id) => !this.entries.has(id)),
      version: this.version,
    });
    this.#apply({ put, drop });
    this.version = version;
    this.onChange({ put, drop });
  }

  /** @param {Change} change */
  #apply({ put, drop }) {
    for (const id of drop) this.entries.delete(id);
    for (const entry of put) {
      this.entries.set(entry.id, entry);
      this.#lastId = Math.max(this.#lastId, entry.id);
    }
    this.#arranged = null;
  }
}

/** @param {Map<number, Entry>} entries */
function arranged(entries) {
  const all = [...entries.values()];
  /** @type {Label[]} */
  const labels = all.filter((entry) => entry.type === "label").sort((a, b) => a.start - b.start || a.end - b.end || a.id - b.id);
  const used = new Set(labels.map(({ tier }) => tier));
  /** @type {Tier[]} */
  const tiers = all.filter((entry) => entry.type === "tier").filter(({ id, isImplied }) => !isImplied || used.has(id));
  tiers.sort((a, b) => a.place - b.place);
  /** @type {OpenedFile[]} */
  const files = all.filter((entry) => entry.type === "file").sort((a, b) => a.id - b.id);
  /** @type {Map<number | null, Label[]>} */
  const spans = new Map([null, ...tiers.map(({ id }) => id)].map((id) => [id, []]));
  for (const label of labels) {
    if (label.low === null && !label.isElsewhere) (spans.get(label.tier) ?? spans.get(null))?.push(label);
  }
  return { labels, tiers, files, spans };
}
