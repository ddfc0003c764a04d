// The microphone as mono samples, without the filters that browsers use for calls.

const RATE = 48_000;
const UNFILTERED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
const INSECURE = "Browsers allow the microphone only over HTTPS or on localhost. Ask the host for an https:// address, or upload a recording.";
const OTHER_FAULT = "The microphone could not be started. Close other programs that use it, and press Record again.";
/** @type {Record<string, string>} */
const REMEDIES = {
  NotAllowedError: "The browser was not allowed to use the microphone. Allow it with the icon beside the address, and press Record again.",
  NotFoundError: "No microphone was found. Connect one, and press Record again.",
};

export class Microphone {
  /** @type {(samples: Float32Array) => void} */
  onSound = () => {};
  onUnplugged = () => {};

  /** Asks for the microphone. Throws an error whose message is for the visitor. */
  static async open() {
    if (!navigator.mediaDevices) throw new Error(INSECURE);
    let stream, microphone;
    try {
      stream = await navigator.mediaDevices.getUserMedia({ audio: UNFILTERED });
      microphone = new Microphone(stream);
      await microphone.#listen();
      return microphone;
    } catch (error) {
      if (microphone) microphone.release();
      else for (const track of stream?.getTracks() ?? []) track.stop();
      throw new Error(REMEDIES[/** @type {Error} */ (error).name] ?? OTHER_FAULT, { cause: error });
    }
  }

  /** @param {MediaStream} stream */
  constructor(stream) {
    this.stream = stream;
    this.source = sourceOf(stream);
    this.context = /** @type {AudioContext} */ (this.source.context);
    stream.getAudioTracks()[0].onended = () => this.onUnplugged();
  }

  get rate() {
    return this.context.sampleRate;
  }

  release() {
    this.onSound = this.onUnplugged = () => {};
    for (const track of this.stream.getTracks()) track.stop();
    this.context.close();
  }

  async #listen() {
    await this.context.audioWorklet.addModule(new URL("microphone-worklet.js", import.meta.url));
    const blocks = new AudioWorkletNode(this.context, "microphone", { numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit" });
    blocks.port.onmessage = ({ data }) => this.onSound(data);
    this.source.connect(blocks);
    await this.context.resume();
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
