// One sound's labels, with their history. A label is never changed, only replaced.

const MOST_UNDO_STEPS = 200;
// Raven's measurements of a selection, which are wrong once it has moved.
const MEASURED = /\((s|Hz|dB[^)]*|U[^)]*|bits|samples|frames)\)$/;

export const token = () => Math.random().toString(36).slice(2);
export const edgesOf = ({ start, end, low, high }) => ({ start, end, low: low ?? null, high: high ?? null });
export const listedEdges = (label) => Object.values(edgesOf(label));
export const isMeasurementOf = (found, label) => Boolean(found && label) && String(found.edges) === String(listedEdges(label));
export const sameEdges = (one, other) => String(listedEdges(one)) === String(listedEdges(other));
const identity = (label) => JSON.stringify([...listedEdges(label), label.label, label.tier]);

export class Book {
  /** `onChange(ids)` is told of every change; the ids are null if any label may have changed. */
  constructor(onChange) {
    this.onChange = onChange;
    this.load({ labels: [], unsaved: false });
  }

  /** Start afresh from what `contents` gave. */
  load({ labels, unsaved, format = "", rate = null }) {
    this.byId = new Map(labels.map((label) => [label.id, label]));
    this.lastId = labels.reduce((most, label) => Math.max(most, label.id), 0);
    Object.assign(this, { format, rate, done: [], undone: [], sorted: null, version: token() });
    this.savedVersion = unsaved ? null : this.version;
  }

  get contents() {
    return { labels: this.labels, unsaved: this.unsaved, format: this.format, rate: this.rate };
  }

  /** In order of time. The array stays the same one until something changes. */
  get labels() {
    return (this.sorted ??= [...this.byId.values()].sort((a, b) => a.start - b.start || a.end - b.end || a.id - b.id));
  }

  get unsaved() {
    return this.byId.size > 0 && this.version !== this.savedVersion;
  }

  get tiers() {
    return [...new Set(this.labels.map((label) => label.tier))];
  }

  /** Follow a change of the time expansion, which gives the same samples another rate. */
  useRate(rate) {
    const factor = rate / (this.rate ?? rate);
    this.rate = rate;
    if (factor === 1) return;
    const scaled = ({ start, end, low, high, ...rest }) =>
      ({ ...rest, start: start / factor, end: end / factor, low: low && low * factor, high: high && high * factor });
    this.load({ ...this.contents, labels: this.labels.map(scaled) });
    this.onChange(null);
  }

  /** Those of `labels` that the book does not have yet. */
  missing(labels) {
    const known = new Set(this.labels.map(identity));
    return labels.filter((label) => !known.has(identity(label)));
  }

  add(labels) {
    this.commit([], labels.map((label) => ({ ...label, id: ++this.lastId })));
  }

  remove(labels) {
    this.commit(labels, []);
  }

  edit(id, changes) {
    const old = this.byId.get(id);
    const label = { ...old, ...changes };
    if (!old || identity(label) === identity(old)) return;
    if (label.extra && !sameEdges(label, old)) {
      label.extra = label.extra.map(([heading, cell]) => [heading, MEASURED.test(heading) ? "" : cell]);
    }
    this.commit([old], [label]);
  }

  /** Both return the labels that came back, or null if there was nothing to do. */
  undo() {
    return this.travel(this.done, this.undone);
  }

  redo() {
    return this.travel(this.undone, this.done);
  }

  /** Note that a file in this format holds the labels as they were at `version`. */
  markSaved(version, format) {
    Object.assign(this, { savedVersion: version, format });
    this.onChange([]);
  }

  commit(out, into) {
    if (!out.length && !into.length) return;
    this.undone = [];
    this.done = this.done.slice(-MOST_UNDO_STEPS);
    this.apply({ out, into, version: token() }, this.done);
  }

  travel(from, to) {
    const step = from.pop();
    if (step) this.apply(step, to);
    return step?.into ?? null;
  }

  /** Take a step, and put the step that reverses it on `history`. */
  apply({ out, into, version }, history) {
    history.push({ out: into, into: out, version: this.version });
    for (const label of out) this.byId.delete(label.id);
    for (const label of into) this.byId.set(label.id, label);
    Object.assign(this, { version, sorted: null });
    this.onChange([...out, ...into].map((label) => label.id));
  }
}
