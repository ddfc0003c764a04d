// Plays a span. Sound comes from the server in chunks, so any length starts at once.

const AHEAD = 1.5; // seconds kept scheduled; more than a background tab's slowest timer
const KEPT_CHUNKS = 12;
const RETRY_MS = 3000;

const keyOf = ({ speed, keepsPitch, index, low, high }) => `${[speed, keepsPitch, index, low, high]}`;

// iOS takes Web Audio for ambient sound, which its silent mode mutes, unless the session is
// "playback". That overrides the session that the microphone needs, so it lasts only while playing.
function setAudioSession(type) {
  if (navigator.audioSession) navigator.audioSession.type = type;
}

export class Player {
  playing = false;
  loop = false;
  speed = 1;
  keepsPitch = false;
  position = null; // in the recording's seconds
  band = null; // the only {low, high} hertz to hear
  needed = null; // the {speed, keepsPitch, index, low, high} of the chunk to ask for
  chunks = new Map();
  scheduled = [];

  constructor({ onNeed, onChange }) {
    Object.assign(this, { onNeed, onChange });
  }

  load({ rate, chunkSeconds }) {
    Object.assign(this, { rate, chunkSeconds });
    this.chunks.clear();
    this.stop(null);
  }

  add({ speed, keeps_pitch: keepsPitch, index, band, channels, pcm }) {
    const key = keyOf({ speed, keepsPitch, index, low: band?.[0], high: band?.[1] });
    const samples = new Int16Array(pcm.buffer);
    const length = samples.length / channels;
    const buffer = new AudioBuffer({ length, numberOfChannels: channels, sampleRate: this.rate });
    for (let channel = 0; channel < channels; channel++) {
      const side = buffer.getChannelData(channel);
      for (let at = 0; at < length; at++) side[at] = samples[channel * length + at] / 32768;
    }
    this.chunks.set(key, buffer);
    if (this.chunks.size > KEPT_CHUNKS) this.chunks.delete(this.chunks.keys().next().value);
    if (this.needed && keyOf(this.needed) === key) this.needed = null;
    if (this.playing) this.schedule();
  }

  toggle() {
    if (this.playing) return this.stop(this.position);
    setAudioSession("playback");
    this.context ??= new AudioContext({ sampleRate: this.rate });
    this.context.resume();
    this.playing = true;
    this.timer = setInterval(() => this.tick(), 25);
    this.restart();
  }

  seek(time) {
    this.position = time;
    this.restart();
  }

  setSound({ start, end }, band) {
    if (start === this.start && end === this.end && band?.low === this.band?.low && band?.high === this.band?.high) return;
    Object.assign(this, { start, end, band });
    this.restart();
  }

  setSpeed(speed, keepsPitch = false) {
    Object.assign(this, { speed, keepsPitch });
    this.restart();
  }

  setLoop(loop) {
    this.loop = loop;
    this.restart();
  }

  close() {
    this.stop(null);
    this.context?.close();
  }

  stop(position) {
    clearInterval(this.timer);
    this.silence();
    if (this.playing) setAudioSession("auto");
    Object.assign(this, { playing: false, needed: null, position });
    this.onChange();
  }

  silence() {
    for (const { source } of this.scheduled.splice(0)) source.stop();
  }

  restart() {
    if (this.playing) {
      this.silence();
      if (this.position === null || this.position < this.start || this.position >= this.end) {
        this.position = this.start;
      }
      this.cursor = this.toSamples(this.position);
      this.schedule();
    }
    this.onChange();
  }

  // Counting whole samples of the playback copy makes chunks and loops join without a click.
  toSamples(time) {
    return Math.round((time / this.speed) * this.rate);
  }

  schedule() {
    const now = this.context.currentTime;
    const size = this.chunkSeconds * this.rate;
    const first = this.toSamples(this.start);
    const stop = Math.max(this.toSamples(this.end), first + 1);
    let at = Math.max(this.scheduled.at(-1)?.until ?? 0, now + 0.02);
    at = Math.round(at * this.rate) / this.rate;
    while (at < now + AHEAD && this.scheduled.length < 200) {
      if (this.cursor >= stop && !this.loop) return;
      if (this.cursor >= stop) this.cursor = first;
      const index = Math.floor(this.cursor / size);
      const buffer = this.chunk(index);
      if (!buffer) return;
      const count = Math.min(stop, (index + 1) * size) - this.cursor;
      const source = new AudioBufferSourceNode(this.context, { buffer });
      source.connect(this.context.destination);
      source.start(at, (this.cursor - index * size) / this.rate, count / this.rate);
      this.scheduled.push({ source, at, until: at + count / this.rate, from: this.cursor });
      at += count / this.rate;
      this.cursor += count;
    }
    const next = this.cursor < stop ? this.cursor : this.loop ? first : null;
    if (next !== null) this.chunk(Math.floor(next / size));
  }

  // The chunk if it is here. Otherwise it is asked for, and again if that request got lost.
  chunk(index) {
    const wanted = { speed: this.speed, keepsPitch: this.keepsPitch, index, ...this.band };
    const buffer = this.chunks.get(keyOf(wanted));
    const wasAsked = this.needed && keyOf(this.needed) === keyOf(wanted);
    if (!buffer && (!wasAsked || performance.now() > this.askedAt + this.patience)) {
      this.patience = wasAsked ? this.patience * 2 : RETRY_MS;
      Object.assign(this, { needed: wanted, askedAt: performance.now() });
      this.onNeed();
    }
    return buffer;
  }

  tick() {
    const now = this.context.currentTime;
    while (this.scheduled[0]?.until <= now) this.scheduled.shift();
    const [current] = this.scheduled;
    if (!current && !this.loop && this.cursor >= this.toSamples(this.end)) return this.stop(null);
    if (current) this.position = (current.from / this.rate + Math.max(now - current.at, 0)) * this.speed;
    this.schedule();
    this.onChange();
  }
}
