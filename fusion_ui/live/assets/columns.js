// One picture's latest columns, in a ring that is painted once and then only moved.

const SPARE_SECONDS = 1; // the right edge lags behind the newest column

export class Columns {
  #stop = 0; // the number of the column after the newest, counted from the take's start

  /**
   * @param {number} span The seconds on screen.
   * @param {number} step The seconds from one column to the next.
   * @param {number} rows
   */
  constructor(span, step, rows) {
    this.step = step;
    this.rows = rows;
    this.size = Math.ceil((span + SPARE_SECONDS) / step);
    this.codes = new Uint8Array(this.size * rows);
    this.isKnown = new Uint8Array(this.size);
    // The ring is painted twice, end to end, so that any span of it is one piece with no seam.
    this.canvas = Object.assign(document.createElement("canvas"), { width: 2 * this.size, height: rows });
    this.context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
  }

  /**
   * @param {number} start The first column's time.
   * @param {Uint8Array} codes Column after column, each from its lowest row up.
   * @param {Uint32Array} palette Each code's colour.
   */
  add(start, codes, palette) {
    const { rows, size } = this;
    const first = Math.max(Math.round(start / this.step), this.#stop);
    const stop = first + codes.length / rows;
    const changed = Math.max(this.#stop, stop - size);
    for (let column = changed; column < stop; column++) {
      const at = (column - first) * rows;
      this.isKnown[column % size] = Number(at >= 0);
      if (at >= 0) this.codes.set(codes.subarray(at, at + rows), (column % size) * rows);
    }
    this.#stop = stop;
    this.#paint(changed, stop - changed, palette);
  }

  /** @param {Uint32Array} palette */
  repaint(palette) {
    this.#paint(0, this.size, palette);
  }

  /**
   * Draws the seconds from `start` to `end` over the whole of a canvas.
   * @param {CanvasRenderingContext2D} context
   * @param {number} start
   * @param {number} end
   */
  draw(context, start, end) {
    const { width, height } = context.canvas;
    const [left, right] = [start, end].map((time) => time / this.step + 0.5);
    const [first, stop] = [Math.max(Math.floor(left), this.#stop - this.size, 0), Math.min(Math.ceil(right), this.#stop)];
    const pixels = width / (right - left);
    context.clearRect(0, 0, width, height);
    if (!(stop > first)) return;
    context.drawImage(this.canvas, first % this.size, 0, stop - first, this.rows, (first - left) * pixels, 0, (stop - first) * pixels, height);
  }

  /**
   * @param {number} first
   * @param {number} count
   * @param {Uint32Array} palette
   */
  #paint(first, count, palette) {
    const { rows, size, codes } = this;
    const image = new ImageData(count, rows);
    const pixels = new Uint32Array(image.data.buffer);
    for (let column = 0; column < count; column++) {
      const place = (first + column) % size;
      if (!this.isKnown[place]) continue;
      for (let row = 0; row < rows; row++) pixels[(rows - 1 - row) * count + column] = palette[codes[place * rows + row]];
    }
    for (const turn of [-1, 0, 1]) this.context.putImageData(image, (first % size) + turn * size, 0);
  }
}
