// Records the microphone as a mono 16-bit WAV, without the filters that browsers use for calls.

const RATE = 48_000;
const QUIETEST_DB = -60;
const UNFILTERED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
/** @type {Record<string, string>} */
const REMEDIES = {
  NotAllowedError: "The browser was not allowed to use the microphone. Allow it for this site, and press Record again.",
  NotFoundError: "No microphone was found. Connect one, and press Record again.",
};

export class Recorder {
  decibels = QUIETEST_DB; // the peak of the latest sound
  /** @type {Int16Array<ArrayBuffer>[]} */
  #blocks = [];
  #nSamples = 0;
  #isStarting = false;
  /** @type {{stream: MediaStream, context: AudioContext} | null} */
  #input = null;

  /**
   * @param {() => void} onSound Is called after each block of sound.
   * @param {() => void} onUnplugged
   */
  constructor(onSound, onUnplugged) {
    this.onSound = onSound;
    this.onUnplugged = onUnplugged;
  }

  get isOn() {
    return this.#input !== null;
  }

  get seconds() {
    return this.#nSamples / (this.#input?.context.sampleRate ?? RATE);
  }

  get nBytes() {
    return 2 * this.#nSamples;
  }

  /** Throws an error whose message is for the visitor. */
  async start() {
    if (this.#isStarting || this.isOn) return;
    if (!navigator.mediaDevices) throw new Error("Browsers allow the microphone only over HTTPS or on localhost.");
    this.#isStarting = true;
    try {
      const stream = await navigator.mediaDevices.getUserMedia({ audio: UNFILTERED });
      const source = sourceOf(stream);
      const context = /** @type {AudioContext} */ (source.context);
      this.#input = { stream, context };
      stream.getAudioTracks()[0].onended = this.onUnplugged;
      await context.audioWorklet.addModule(new URL("recorder-worklet.js", import.meta.url));
      const blocks = new AudioWorkletNode(context, "recorder", { numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit" });
      blocks.port.onmessage = ({ data }) => this.#input?.context === context && this.#take(data);
      source.connect(blocks);
      await context.resume();
    } catch (error) {
      this.stop();
      const other = "The microphone could not be started. Close other programs that use it, and press Record again.";
      throw new Error(REMEDIES[/** @type {Error} */ (error).name] ?? other, { cause: error });
    } finally {
      this.#isStarting = false;
    }
  }

  /** Releases the microphone. Returns the WAV, or null if nothing was heard. */
  stop() {
    if (!this.#input) return null;
    const { stream, context } = this.#input;
    const sound = this.#nSamples ? wav(this.#blocks, context.sampleRate) : null;
    for (const track of stream.getTracks()) track.stop();
    context.close();
    [this.#input, this.#blocks, this.#nSamples, this.decibels] = [null, [], 0, QUIETEST_DB];
    return sound;
  }

  /** @param {Float32Array} samples */
  #take(samples) {
    this.#blocks.push(toPcm(samples));
    this.#nSamples += samples.length;
    const peak = samples.reduce((most, each) => Math.max(most, Math.abs(each)), 0);
    this.decibels = Math.max(20 * Math.log10(peak), QUIETEST_DB);
    this.onSound();
  }
}

/** @param {MediaStream} stream */
function sourceOf(stream) {
  const context = new AudioContext({ sampleRate: RATE });
  try {
    return context.createMediaStreamSource(stream);
  } catch {
    // A browser that cannot resample a microphone records at the device's own rate.
    context.close();
    return new AudioContext().createMediaStreamSource(stream);
  }
}

/** @param {Float32Array} samples */
export function toPcm(samples) {
  return Int16Array.from(samples, (each) => Math.min(Math.max(Math.round(each * 32768), -32768), 32767));
}

/**
 * @param {Int16Array<ArrayBuffer>[]} blocks
 * @param {number} rate
 */
export function wav(blocks, rate) {
  const nBytes = blocks.reduce((sum, block) => sum + block.byteLength, 0);
  const [pcm, channels, bytesPerSample] = [1, 1, 2];
  return new Blob([
    "RIFF",
    Uint32Array.of(36 + nBytes),
    "WAVEfmt ",
    Uint32Array.of(16),
    Uint16Array.of(pcm, channels),
    Uint32Array.of(rate, rate * bytesPerSample),
    Uint16Array.of(bytesPerSample, 8 * bytesPerSample),
    "data",
    Uint32Array.of(nBytes),
    ...blocks,
  ]);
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
