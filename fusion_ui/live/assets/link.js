// Sends the take to the server, one block at a time. ../routes.py has the other side.

/** @import { Answer, Choices } from "./types.js" */

const MOST_BEHIND_SECONDS = 0.75; // older sound is left out of the picture
const SLOW_MS = 1000;
const PATIENCE_MS = 15_000;
const RETRY_MS = 1000;
const RETRY_REFUSED_MS = 5000;
const SKIP_NOTICE_MS = 4000;
const SLOW = "Waiting for the server…";
const SKIPPED = "The server cannot keep up, so the picture skipped ahead. The recording is whole.";
const LOST = "The connection is lost, and is being tried again.";
const GOES_ON = "The recording goes on, and you will see it after Stop.";

export class Link {
  /** @type {WebSocket | null} */
  #socket = null;
  #isConnecting = false;
  #isClosed = false;
  /** @type {Choices} */
  #choices = {};
  #hasNewChoices = true;
  #wasNew = false; // the last block came with new choices
  #nSent = 0;
  #sentAt = Infinity; // of the block that is not answered yet
  #due = 0;
  #skippedAt = -Infinity;
  #problem = "";

  /**
   * @param {import("./take.js").Take} take
   * @param {number} span The seconds that are sent again with new choices.
   * @param {() => Promise<WebSocket>} connect
   * @param {(answer: Answer, codes: Uint8Array) => void} onAnswer
   */
  constructor(take, span, connect, onAnswer) {
    this.take = take;
    this.span = span;
    this.connect = connect;
    this.onAnswer = onAnswer;
  }

  /** Whether the last answer still tells of the present. */
  get isCurrent() {
    return this.#socket !== null && performance.now() - this.#sentAt < SLOW_MS;
  }

  /** What the visitor should know of the picture. */
  get notice() {
    if (this.#problem) return `${this.#problem} ${GOES_ON}`;
    if (performance.now() - this.#skippedAt < SKIP_NOTICE_MS) return SKIPPED;
    return performance.now() - this.#sentAt > SLOW_MS ? SLOW : "";
  }

  /** @param {Choices} choices */
  choose(choices) {
    [this.#choices, this.#hasNewChoices] = [choices, true];
  }

  /** Does whatever is due. The microphone's blocks are its clock. */
  advance() {
    const now = performance.now();
    if (now - this.#sentAt > PATIENCE_MS) this.#drop(LOST, 0);
    if (this.#isClosed || this.#isConnecting || this.#sentAt < Infinity || now < this.#due) return;
    if (this.#socket) this.#send(this.#socket);
    else this.#open();
  }

  /** Gives up the place on the server, until the next `advance`. */
  rest() {
    if (this.#socket) this.#drop("", 0);
  }

  close() {
    this.#isClosed = true;
    this.rest();
  }

  async #open() {
    this.#isConnecting = true;
    const socket = await this.connect().catch(() => null);
    [this.#socket, this.#isConnecting, this.#hasNewChoices] = [socket, false, true];
    if (!socket || this.#isClosed) return this.#drop(LOST, RETRY_MS);
    socket.onmessage = ({ data }) => this.#receive(data);
    socket.onclose = () => this.#drop(LOST, RETRY_MS);
  }

  /** @param {WebSocket} socket */
  #send(socket) {
    const { nSamples, rate } = this.take;
    const since = (/** @type {number} */ seconds) => Math.max(nSamples - Math.round(seconds * rate), 0);
    const isNew = this.#hasNewChoices;
    // Setting up new choices takes the server a while, which is no reason to skip.
    const earliest = since(isNew || this.#wasNew ? this.span + 0.5 : MOST_BEHIND_SECONDS);
    const first = isNew ? earliest : Math.max(this.#nSent, earliest);
    if (!isNew && first > this.#nSent) this.#skippedAt = performance.now();
    socket.send(packed({ first, choices: isNew ? { ...this.#choices, rate } : null }, this.take.since(first)));
    [this.#nSent, this.#sentAt, this.#wasNew, this.#hasNewChoices] = [nSamples, performance.now(), isNew, false];
  }

  /** @param {ArrayBuffer} message */
  #receive(message) {
    const length = new DataView(message).getUint32(0, true);
    /** @type {Answer} */
    const answer = JSON.parse(new TextDecoder().decode(new Uint8Array(message, 4, length)));
    if (answer.problem) return this.#drop(answer.problem, RETRY_REFUSED_MS);
    [this.#sentAt, this.#due, this.#problem] = [Infinity, performance.now() + 1000 * answer.wait, ""];
    this.onAnswer(answer, new Uint8Array(message, 4 + length));
  }

  /**
   * @param {string} problem
   * @param {number} retryMs
   */
  #drop(problem, retryMs) {
    if (this.#socket) Object.assign(this.#socket, { onmessage: null, onclose: null }).close();
    [this.#socket, this.#sentAt, this.#due, this.#problem] = [null, Infinity, performance.now() + retryMs, problem];
  }
}

/**
 * @param {object} header
 * @param {Int16Array[]} parts
 */
function packed(header, parts) {
  const text = new TextEncoder().encode(JSON.stringify(header));
  const pieces = [Uint32Array.of(text.length), text, ...parts];
  const message = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.byteLength, 0));
  let at = 0;
  for (const { buffer, byteOffset, byteLength } of pieces) {
    message.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += byteLength;
  }
  return message;
}
