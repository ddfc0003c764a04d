// One recording, from Record to Stop: the microphone, its take, and the window with its picture.

import { openSocket } from "../../server/assets/routes.js";
import { FullScreen } from "../../viewer/assets/full-screen.js";
import { noteText } from "../../viewer/assets/text.js";
import { Link } from "./link.js";
import { liveDialog } from "./markup.js";
import { Screen } from "./screen.js";
import { Take } from "./take.js";

/** @import { Choices, Offer } from "./types.js" */

const QUIETEST_DB = -60;
const METER_MS = 100;
const WATCH_MS = 100;
const UNPLUGGED = "The microphone was disconnected. What it had heard is kept.";
const TOO_LONG = "The recording reached the largest size that the server takes, so it was stopped and kept.";

/** @type {Choices} They last from one recording to the next. */
const choices = {};

export class Live {
  #ending = new AbortController();
  #peak = 0;
  #shownAt = 0;

  /**
   * Opens the window. It closes by itself when `parent` leaves the page.
   * @param {import("./microphone.js").Microphone} microphone
   * @param {HTMLElement} parent
   * @param {Offer & {mostBytes: number}} offer
   * @param {(sound: Blob | null, problem: string) => void} onEnd Gets a WAV, unless nothing is to be kept.
   */
  constructor(microphone, parent, offer, onEnd) {
    const { signal } = this.#ending;
    this.microphone = microphone;
    this.mostBytes = offer.mostBytes;
    this.onEnd = onEnd;
    this.take = new Take(microphone.rate);
    this.dialog = parent.appendChild(liveDialog(offer, choices, () => this.#choose()));
    this.screen = new Screen(this.#find(".sf-live-screen"), offer.span);
    this.link = new Link(this.take, offer.span, () => openSocket("live"), (answer, codes) => {
      this.screen.take(answer, codes);
      this.#showPitch(answer.pitch);
    });
    this.fullScreen = new FullScreen(this.dialog, () => this.#showFullScreen(), signal);
    this.sizes = new ResizeObserver(() => this.#fit());
    microphone.onSound = (samples) => this.#hear(samples);
    microphone.onUnplugged = () => this.#end(true, UNPLUGGED);
    window.addEventListener("pagehide", () => this.#end(true), { signal });
    // If the page was left while the browser asked for permission, there is nothing to keep.
    this.watch = setInterval(() => this.dialog.isConnected || this.#end(this.dialog.open), WATCH_MS);
    this.#listen();
    if (parent.isConnected) this.dialog.showModal();
    this.#choose();
    this.sizes.observe(this.#find(".sf-live-picture"));
    this.#animate(performance.now());
  }

  #listen() {
    const settings = this.#find("[data-do=settings]");
    const actions = {
      stop: () => this.#end(true),
      discard: () => this.#end(false),
      full: () => this.fullScreen.set(!this.fullScreen.isOn),
      settings: () => (settings.ariaExpanded = String(this.dialog.classList.toggle("sf-unfolded"))),
      pitch: () => {
        choices.pitch = !choices.pitch;
        this.#choose();
      },
    };
    for (const [name, action] of Object.entries(actions)) this.#find(`[data-do=${name}]`).onclick = action;
    const keepsAll = /** @type {HTMLInputElement} */ (this.#find("[name=keepsAll]"));
    keepsAll.onchange = () => (this.take.keepsAll = keepsAll.checked);
    this.dialog.onclose = () => this.dialog.open || this.#end(true); // by Escape
  }

  #choose() {
    this.#find("[data-do=pitch]").ariaPressed = String(Boolean(choices.pitch));
    this.#find(".sf-live-pitch").hidden = !choices.pitch;
    this.screen.fit();
    choices.rows = this.screen.rows;
    this.link.choose({ ...choices });
  }

  #fit() {
    this.screen.fit();
    if (this.screen.rows !== choices.rows) this.#choose();
  }

  /** @param {Float32Array} samples */
  #hear(samples) {
    this.take.add(samples);
    for (const sample of samples) this.#peak = Math.max(this.#peak, Math.abs(sample));
    if (this.take.nBytes > 0.99 * this.mostBytes) return this.#end(true, TOO_LONG);
    if (document.hidden) this.link.rest();
    else this.link.advance();
  }

  /** @param {number} now In milliseconds. */
  #animate(now) {
    if (this.#ending.signal.aborted) return;
    requestAnimationFrame((next) => this.#animate(next));
    this.screen.draw(now / 1000);
    if (now - this.#shownAt < METER_MS) return;
    const { nSamples, firstKept, rate, keepsAll } = this.take;
    const all = firstKept ? `all from ${clock(firstKept / rate)} on` : "all of it";
    this.#write("time", clock(nSamples / rate));
    this.#write("[data-part=kept]", `Stop keeps ${keepsAll ? all : "the last minute"}.`);
    this.#write("[role=status]", this.link.notice);
    if (!this.link.isCurrent) this.#showPitch(null);
    this.#find("meter").setAttribute("value", String(Math.max(20 * Math.log10(this.#peak), QUIETEST_DB)));
    [this.#peak, this.#shownAt] = [0, now];
  }

  /** @param {number | null} hertz The last reading stays, faint, while there is none. */
  #showPitch(hertz) {
    const [marker, height] = [this.#find(".sf-live-marker"), this.screen.heightOf(hertz ?? NaN)];
    marker.hidden = !(height >= 0 && height <= 1);
    this.#find(".sf-live-pitch").classList.toggle("sf-voiced", hertz !== null);
    if (hertz === null) return;
    const [note, cents] = noteText(hertz).split(" ");
    marker.style.bottom = `${100 * height}%`;
    this.#write(".sf-live-pitch b", note);
    this.#write("[data-part=cents]", cents);
    this.#write("[data-part=hertz]", `${hertz.toFixed(hertz < 1000 ? 1 : 0)} Hz`);
  }

  #showFullScreen() {
    this.#find("[data-do=full]").ariaPressed = String(this.fullScreen.isOn);
    // The page is put over any dialog as it fills the screen, so the dialog is opened anew.
    const reopen = () => {
      this.dialog.close();
      this.dialog.showModal();
    };
    if (this.fullScreen.isOn) document.addEventListener("fullscreenchange", reopen, { once: true, signal: this.#ending.signal });
  }

  /**
   * @param {boolean} keeps
   * @param {string} [problem]
   */
  #end(keeps, problem = "") {
    if (this.#ending.signal.aborted) return;
    this.#ending.abort();
    this.microphone.release();
    this.link.close();
    this.sizes.disconnect();
    clearInterval(this.watch);
    this.fullScreen.set(false);
    this.dialog.remove();
    this.onEnd(keeps && this.take.nSamples ? this.take.wav() : null, problem);
  }

  /**
   * @param {string} selector
   * @param {string} text
   */
  #write(selector, text) {
    const part = this.#find(selector);
    if (part.textContent !== text) part.textContent = text;
  }

  /** @param {string} selector */
  #find(selector) {
    return /** @type {HTMLElement} */ (this.dialog.querySelector(selector));
  }
}

/** @param {number} seconds */
function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}
