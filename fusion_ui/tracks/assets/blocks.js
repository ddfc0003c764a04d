// The blocks of one recording's tracks that the page holds, and fetching those that it lacks.

/** @import { Block, Kind, Range, Span } from "./types.js" */

const AT_ONCE = 2;
const AHEAD = { least: 1, most: 12 }; // blocks on each side of a view, so that panning finds them here
const MOST_KEPT = 600;
const ROWS = { pitch: 3, formants: 5 };

export class Blocks {
  /** @type {Range | null} */
  range = null;
  /** @type {Error | null} */
  problem = null;
  /** Counts what has arrived. */
  version = 0;
  /** @type {Map<string, Block>} */
  #held = new Map();
  /** @type {Set<string>} */
  #underWay = new Set();
  /** @type {[Kind, number][]} */
  #wanted = [];

  /**
   * @param {(path: string, request: object) => Promise<Response>} ask
   * @param {() => void} onChange
   */
  constructor(ask, onChange) {
    this.ask = ask;
    this.onChange = onChange;
  }

  /**
   * Fetch what the view lacks, then what lies beside it, and then the rest of the wide picture's pitch.
   * @param {Kind[]} kinds
   * @param {Span} view
   * @param {Span | null} wide
   */
  want(kinds, view, wide) {
    const [middle] = this.#indexes("pitch", view);
    const rest = wide ? this.#indexes("pitch", wide).sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle)) : [];
    this.#wanted = [
      ...kinds.flatMap((kind) => this.#indexes(kind, view).map((index) => pair(kind, index))),
      ...kinds.flatMap((kind) => this.#beside(kind, view).map((index) => pair(kind, index))),
      ...rest.map((index) => pair("pitch", index)),
    ];
    if ((kinds.length || wide) && !this.range) this.#fetch("range", async () => (this.range = await (await this.ask("range", {})).json()));
    this.#fetchWanted();
  }

  /**
   * @param {Kind} kind
   * @param {Span} span
   */
  has(kind, span) {
    return Boolean(this.range) && this.#indexes(kind, span).every((index) => this.#held.has(`${kind} ${index}`));
  }

  /**
   * Each held frame of a span and of a little beside it, in order. A missing block is an empty frame.
   * @param {Kind} kind
   * @param {Span} span
   * @param {(time: number, hertz: number) => void} visit
   * @param {number} row Which formant.
   */
  forEach(kind, { start, end }, visit, row = 0) {
    const margin = (this.range?.[kind].seconds ?? 0) / 100; // more than a frame
    const [first, last] = [start - margin, end + margin];
    for (const index of this.#indexes(kind, { start: first, end: last })) {
      const block = this.#held.get(`${kind} ${index}`);
      if (!block) visit(NaN, NaN);
      else block.times.forEach((time, at) => time >= first && time <= last && visit(time, block.freqs[row][at]));
    }
  }

  /**
   * The hertz at a time, as the library's `at` gives them: NaN where there are none.
   * @param {Kind} kind
   * @param {number} time
   */
  at(kind, time, row = 0) {
    let [before, after] = [[-Infinity, NaN], [Infinity, NaN]];
    this.forEach(kind, { start: time, end: time }, (...frame) => {
      if (frame[0] <= time) before = frame;
      else if (frame[0] < after[0]) after = frame;
    }, row);
    const between = before[1] + ((after[1] - before[1]) * (time - before[0])) / (after[0] - before[0]);
    return Number.isNaN(between) ? (time - before[0] <= after[0] - time ? before : after)[1] : between;
  }

  /**
   * @param {Kind} kind
   * @param {Span} span
   */
  #indexes(kind, { start, end }) {
    if (!this.range) return [];
    const { seconds, count } = this.range[kind];
    const [first, last] = [start, end].map((time) => Math.min(Math.max(Math.floor(time / seconds), 0), count - 1));
    return Array.from({ length: last - first + 1 }, (_, at) => first + at);
  }

  /**
   * @param {Kind} kind
   * @param {Span} span
   */
  #beside(kind, span) {
    const own = this.#indexes(kind, span);
    const steps = Array.from({ length: own.length && Math.min(AHEAD.least + own.length, AHEAD.most) }, (_, at) => at + 1);
    const count = this.range?.[kind].count ?? 0;
    return steps.flatMap((step) => [own[own.length - 1] + step, own[0] - step]).filter((index) => index >= 0 && index < count);
  }

  #fetchWanted() {
    for (const [kind, index] of this.#wanted) {
      const key = `${kind} ${index}`;
      if (this.#held.has(key)) continue;
      this.#fetch(key, async () => {
        const values = new Float64Array(await (await this.ask("block", { kind, index })).arrayBuffer());
        const length = values.length / ROWS[kind];
        const [times, ...rows] = Array.from({ length: ROWS[kind] }, (_, row) => values.subarray(row * length, (row + 1) * length));
        this.#held.set(key, { times, freqs: kind === "pitch" ? rows.slice(0, 1) : rows });
        this.#dropOldest();
      });
    }
  }

  #dropOldest() {
    if (this.#held.size <= MOST_KEPT) return;
    const wanted = new Set(this.#wanted.map((each) => each.join(" ")));
    this.#held.delete([...this.#held.keys()].find((key) => !wanted.has(key)) ?? "");
  }

  /**
   * @param {string} key
   * @param {() => Promise<unknown>} work
   */
  #fetch(key, work) {
    if (this.problem || this.#underWay.has(key) || this.#underWay.size >= AT_ONCE) return;
    this.#underWay.add(key);
    work()
      .catch((error) => (this.problem = error))
      .finally(() => {
        this.#underWay.delete(key);
        this.version++;
        this.#fetchWanted();
        this.onChange();
      });
  }
}

/** @type {(kind: Kind, index: number) => [Kind, number]} */
const pair = (kind, index) => [kind, index];
