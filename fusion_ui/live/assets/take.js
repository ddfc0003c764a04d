// What the microphone has heard, as 16-bit samples. It stays in the browser until Stop.

export const KEPT_SECONDS = 60;

export class Take {
  keepsAll = false;
  nSamples = 0; // since the start, whether or not they are still held
  /** @type {Int16Array<ArrayBuffer>[]} A second each. */
  #seconds = [];
  #firstHeld = 0;

  /** @param {number} rate */
  constructor(rate) {
    this.rate = rate;
  }

  /** The index of the first sample that Stop would keep. */
  get firstKept() {
    return this.keepsAll ? this.#firstHeld : Math.max(this.nSamples - KEPT_SECONDS * this.rate, this.#firstHeld);
  }

  get nBytes() {
    return 2 * (this.nSamples - this.firstKept);
  }

  /** @param {Float32Array} samples */
  add(samples) {
    for (const sample of samples) {
      const place = this.nSamples++ % this.rate;
      if (place === 0) this.#seconds.push(new Int16Array(this.rate));
      this.#seconds[this.#seconds.length - 1][place] = Math.min(Math.max(Math.round(sample * 32768), -32768), 32767);
    }
    while (this.#firstHeld + this.rate <= this.firstKept) {
      this.#seconds.shift();
      this.#firstHeld += this.rate;
    }
  }

  /**
   * The samples from this one on, in parts that share the take's memory.
   * @param {number} first
   */
  since(first) {
    const parts = [];
    for (let at = first; at < this.nSamples; ) {
      const [second, place] = [this.#seconds[Math.floor((at - this.#firstHeld) / this.rate)], at % this.rate];
      const part = second.subarray(place, place + this.nSamples - at);
      parts.push(part);
      at += part.length;
    }
    return parts;
  }

  wav() {
    const [pcm, channels, bytesPerSample] = [1, 1, 2];
    return new Blob([
      "RIFF",
      Uint32Array.of(36 + this.nBytes),
      "WAVEfmt ",
      Uint32Array.of(16),
      Uint16Array.of(pcm, channels),
      Uint32Array.of(this.rate, this.rate * bytesPerSample),
      Uint16Array.of(bytesPerSample, 8 * bytesPerSample),
      "data",
      Uint32Array.of(this.nBytes),
      ...this.since(this.firstKept),
    ]);
  }
}

/**
 * The first of "microphone.wav", "microphone 2.wav" and so on that is free.
 * @param {string[]} taken
 */
export function takeName(taken) {
  let name = "microphone.wav";
  for (let take = 2; taken.includes(name); take++) name = `microphone ${take}.wav`;
  return name;
}
