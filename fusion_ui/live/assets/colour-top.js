// The level of the brightest colour. It only ever rises, and in steps, so the colours cannot pump.

export const RANGE_DB = 55;

const FIRST_DB = -42;
const STEP_DB = 6;
const LOUD_SECONDS = 0.25; // of sound above the top, which raise it. A clap or a knock is shorter

export class ColourTop {
  db = FIRST_DB;
  /** @type {{db: number, seconds: number}[]} */
  #louder = [];

  /**
   * @param {number} db A column's loudest level.
   * @param {number} seconds Its length.
   */
  note(db, seconds) {
    if (db > this.db + STEP_DB / 2) this.#louder.push({ db, seconds });
    while (this.#louder.reduce((sum, each) => sum + each.seconds, 0) >= LOUD_SECONDS) {
      this.db += STEP_DB;
      this.#louder = this.#louder.filter((each) => each.db > this.db + STEP_DB / 2);
    }
  }
}
