// The time at the pictures' right edge. Columns come in bursts, and this moves evenly with them.

const MEMORY_SECONDS = 2;
const ON_TIME = 0.9; // the share of the bursts that come before the edge is `LEAD_SECONDS` into them
const LEAD_SECONDS = 0.06; // a few pixels, so that a column is shown as soon as it comes
const LONGEST_BURST = 0.25; // seconds; a longer one fills a gap, and the edge need not wait for it
const MOST_SLEW = 0.1; // of the speed, while it catches up or falls back
const JUMP_SECONDS = 0.3;

export class Scroll {
  /** @type {{at: number, lag: number}[]} */
  #arrivals = [];
  #wantedLag = NaN;
  #lag = NaN; // the clock less the edge's time
  #movedAt = 0;

  /**
   * Notes that the columns from `start` to `end` have come. Only these times are used, so the
   * microphone's clock cannot drift away from the screen's.
   * @param {number} now In seconds, on any clock.
   * @param {number} start
   * @param {number} end
   */
  note(now, start, end) {
    const recent = this.#arrivals.filter(({ at }) => at > now - MEMORY_SECONDS);
    this.#arrivals = [...recent, { at: now, lag: now - Math.max(start, end - LONGEST_BURST) }];
    const lags = this.#arrivals.map(({ lag }) => lag).sort((a, b) => a - b);
    this.#wantedLag = lags[Math.floor(ON_TIME * (lags.length - 1))] - LEAD_SECONDS;
  }

  /**
   * The edge's time, or NaN before any column.
   * @param {number} now
   */
  edge(now) {
    const [error, most] = [this.#wantedLag - this.#lag, MOST_SLEW * (now - this.#movedAt)];
    this.#lag = Math.abs(error) < JUMP_SECONDS ? this.#lag + Math.min(Math.max(error, -most), most) : this.#wantedLag;
    this.#movedAt = now;
    return now - this.#lag;
  }
}
