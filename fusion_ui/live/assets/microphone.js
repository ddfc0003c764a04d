// The microphone as mono samples, without the filters that browsers use for calls.

const RATE = 48_000;
const RATES_AS_THEY_ARE = [44_100, RATE];
const MOST_WAITING_BLOCKS = 6000; // a minute, so that a busy page loses nothing
const UNFILTERED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
const INSECURE = "Browsers allow the microphone only over HTTPS or on localhost. Ask the host for an https:// address, or upload a recording.";
const OTHER_FAULT = "The microphone could not be started. Close other programs that use it, and press Record again.";
/** @type {Record<string, string>} */
const REMEDIES = {
  NotAllowedError: "The browser was not allowed to use the microphone. Allow it with the icon beside the address, and press Record again.",
  NotFoundError: "No microphone was found. Connect one, and press Record again.",
};
// Only Chromium's family has this on a page, and TypeScript's library does not know it.
const { MediaStreamTrackProcessor } = /** @type {any} */ (globalThis);

export class Microphone {
  /** @type {(samples: Float32Array) => void} */
  onSound = () => {};
  onUnplugged = () => {};
  rate = RATE;
  /** @type {AudioContext | null} */
  #context = null;

  /** Asks for the microphone. Throws an error whose message is for the visitor. */
  static async open() {
    if (!navigator.mediaDevices) throw new Error(INSECURE);
    let microphone;
    try {
      microphone = new Microphone(await navigator.mediaDevices.getUserMedia({ audio: UNFILTERED }));
      await microphone.#listen();
      return microphone;
    } catch (error) {
      microphone?.release();
      throw new Error(REMEDIES[/** @type {Error} */ (error).name] ?? OTHER_FAULT, { cause: error });
    }
  }

  /** @param {MediaStream} stream */
  constructor(stream) {
    this.stream = stream;
    this.track = stream.getAudioTracks()[0];
    this.track.onended = () => this.onUnplugged();
  }

  release() {
    this.onSound = this.onUnplugged = () => {};
    this.track.stop();
    this.#context?.close();
  }

  async #listen() {
    const { sampleRate = NaN } = this.track.getSettings();
    if (!MediaStreamTrackProcessor || !RATES_AS_THEY_ARE.includes(sampleRate)) return this.#listenInWebAudio();
    this.rate = sampleRate;
    this.#readTrack().catch(() => this.onUnplugged());
  }

  /** Web Audio runs on the speakers' clock. After a stall it stays late, or drops sound. This does neither. */
  async #readTrack() {
    const { readable } = new MediaStreamTrackProcessor({ track: this.track, maxBufferSize: MOST_WAITING_BLOCKS });
    for await (const block of readable) {
      const samples = block.sampleRate === this.rate ? mono(block) : null;
      block.close();
      if (!samples) return this.#listenInWebAudio(); // which resamples a device that has changed its rate
      this.onSound(samples);
    }
  }

  async #listenInWebAudio() {
    const source = sourceOf(this.stream, this.rate);
    const context = (this.#context = /** @type {AudioContext} */ (source.context));
    this.rate = context.sampleRate;
    await context.audioWorklet.addModule(new URL("microphone-worklet.js", import.meta.url));
    const blocks = new AudioWorkletNode(context, "microphone", { numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit" });
    blocks.port.onmessage = ({ data }) => this.onSound(data);
    source.connect(blocks);
    await context.resume();
  }
}

/** @param {AudioData} block */
function mono(block) {
  const { numberOfFrames, numberOfChannels } = block;
  const [mean, channel] = [new Float32Array(numberOfFrames), new Float32Array(numberOfFrames)];
  for (let planeIndex = 0; planeIndex < numberOfChannels; planeIndex++) {
    block.copyTo(channel, { planeIndex, format: "f32-planar" });
    channel.forEach((sample, at) => (mean[at] += sample / numberOfChannels));
  }
  return mean;
}

/**
 * @param {MediaStream} stream
 * @param {number} sampleRate
 */
function sourceOf(stream, sampleRate) {
  const context = new AudioContext({ sampleRate });
  try {
    return context.createMediaStreamSource(stream);
  } catch {
    // A browser that cannot resample a microphone records at the device's own rate.
    context.close();
    return new AudioContext().createMediaStreamSource(stream);
  }
}
