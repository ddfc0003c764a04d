// One picture's latest columns of levels, in a ring.

const SPARE_SECONDS = 1; // the right edge lags behind the newest column
const HELD_SECONDS = 0.1; // for which the newest column stands in for those that are on their way

export class Columns {
  #stop = 0; // the number of the column after the newest, counted from the take's start
  /** @type {(Uint8Array | null)[]} Null where the picture skipped. */
  #ring;

  /**
   * @param {number} span The seconds on screen.
   * @param {number} step The seconds from one column to the next.
   * @param {number} rows
   */
  constructor(span, step, rows) {
    this.step = step;
    this.rows = rows;
    this.#ring = new Array(Math.ceil((span + SPARE_SECONDS) / step)).fill(null);
  }

  /** The newest column's time. What `between` gives for earlier times will not change. */
  get newest() {
    return (this.#stop - 1) * this.step;
  }

  /**
   * @param {number} start The first column's time.
   * @param {Uint8Array} codes Column after column, each from its lowest row up.
   */
  add(start, codes) {
    const { rows } = this;
    const first = Math.max(Math.round(start / this.step), this.#stop);
    const stop = first + codes.length / rows;
    for (let column = Math.max(this.#stop, stop - this.#ring.length); column < stop; column++) {
      const at = (column - first) * rows;
      this.#ring[column % this.#ring.length] = at < 0 ? null : codes.subarray(at, at + rows);
    }
    this.#stop = stop;
  }

  /**
   * The levels of a pixel that spans these seconds, or null if they are not known. They are the
   * peaks of the columns in it, so that no click is lost, or else a blend of the two around it.
   * @param {number} start
   * @param {number} end
   */
  between(start, end) {
    if (end - start >= this.step) {
      let peaks = null;
      for (let column = Math.ceil(start / this.step); column < end / this.step; column++) {
        const codes = this.#at(column);
        if (codes) peaks = peaks ? peaks.map((peak, row) => Math.max(peak, codes[row])) : codes;
      }
      return peaks;
    }
    const centre = (start + end) / 2 / this.step;
    const [before, after, share] = [this.#at(Math.floor(centre)), this.#at(Math.floor(centre) + 1), centre % 1];
    return before && after ? before.map((code, row) => Math.round(code + share * (after[row] - code))) : before;
  }

  /** @param {number} column */
  #at(column) {
    if (column * this.step > this.newest + HELD_SECONDS) return null;
    const known = Math.min(column, this.#stop - 1);
    return known >= Math.max(this.#stop - this.#ring.length, 0) ? this.#ring[known % this.#ring.length] : null;
  }
}
