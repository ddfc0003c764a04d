// One scrolling canvas. It is moved by whole pixels, and only what enters it is painted, because
// scaling three whole pictures at every frame takes a core where there is no graphics card.

const [GREY] = new Uint32Array(Uint8Array.of(74, 74, 85, 255).buffer); // before the start, and where the picture skipped

export class Picture {
  // These count pixels from the take's start.
  #right = NaN;
  #finalUntil = -Infinity;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {number} span The seconds on screen.
   */
  constructor(canvas, span) {
    this.canvas = canvas;
    this.span = span;
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
  }

  /** Has the next `draw` paint everything. */
  invalidate() {
    this.#finalUntil = -Infinity;
  }

  /** Fills the canvas's parent with whole pixels, so that the browser need not scale it. */
  fit() {
    const box = /** @type {HTMLElement} */ (this.canvas.parentElement).getBoundingClientRect();
    const density = Math.min(devicePixelRatio, 2);
    const [width, height] = [box.width, box.height].map((side) => Math.max(Math.floor(side * density), 1));
    if (this.canvas.width === width && this.canvas.height === height) return;
    Object.assign(this.canvas, { width, height, style: `width: ${width / density}px; height: ${height / density}px` });
    this.context.putImageData(greyImage(width, height), 0, 0);
    this.invalidate();
  }

  /**
   * @param {import("./columns.js").Columns} columns
   * @param {number} end The time at the right edge.
   * @param {Uint32Array} palette Each code's colour.
   */
  draw(columns, end, palette) {
    const { width, height } = this.canvas;
    const pixelSeconds = this.span / width;
    const right = Math.round(end / pixelSeconds);
    if (right < this.#right) this.invalidate();
    const first = Math.max(this.#finalUntil, right - width);
    if (first > right - width && right > this.#right) this.context.drawImage(this.canvas, this.#right - right, 0);
    if (first < right) {
      const image = greyImage(right - first, height);
      const pixels = new Uint32Array(image.data.buffer);
      for (let x = first; x < right; x++) {
        const codes = columns.between(x * pixelSeconds, (x + 1) * pixelSeconds);
        if (codes) paintColumn(pixels.subarray(x - first), image, codes, palette);
      }
      this.context.putImageData(image, width - image.width, 0);
    }
    this.#right = right;
    this.#finalUntil = Math.min(right, Math.floor(columns.newest / pixelSeconds));
  }
}

/**
 * @param {number} width
 * @param {number} height
 */
function greyImage(width, height) {
  const image = new ImageData(width, height);
  new Uint32Array(image.data.buffer).fill(GREY);
  return image;
}

/**
 * @param {Uint32Array} pixels An image's, from the top of this column on.
 * @param {{width: number, height: number}} size The image's.
 * @param {Uint8Array} codes From the lowest row up.
 * @param {Uint32Array} palette
 */
function paintColumn(pixels, { width, height }, codes, palette) {
  const top = codes.length - 1;
  for (let y = 0; y < height; y++) {
    const row = Math.min(Math.max(((height - y - 0.5) * codes.length) / height - 0.5, 0), top);
    const below = Math.floor(row);
    const code = codes[below] + (row - below) * (codes[Math.min(below + 1, top)] - codes[below]);
    pixels[y * width] = palette[Math.round(code)];
  }
}
