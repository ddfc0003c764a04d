// Messages about labels. They float over the page's header, where they hide and move nothing.

import { button, element } from "./words.js";

/** @typedef {(HTMLElement | string)[]} Controls */

const NEWS_MS = 6000;

export class Messages {
  /** @type {HTMLElement} */
  root = element("div", { className: "sf-label-message", role: "status" });
  /** @type {HTMLElement | null} The one that the next takes the place of. */
  #passing = null;

  /** @param {() => void} leave Gives the keys back to the pictures. */
  constructor(leave) {
    this.leave = leave;
  }

  /**
   * News, which goes away by itself unless it has something to copy.
   * @param {string} text
   * @param {Controls} controls
   */
  say(text, ...controls) {
    this.clear();
    const message = (this.#passing = this.#add("", text, controls));
    if (!message.querySelector("code")) setTimeout(() => this.close(message), controls.length ? 3 * NEWS_MS : NEWS_MS);
  }

  /**
   * Why an edit was not made as it was asked for. It stays until the next one.
   * @param {string} text
   */
  refuse(text) {
    this.clear();
    this.#passing = this.#add("sf-label-warning", text, []);
  }

  /**
   * A warning, which stays until it is closed or one of its buttons is pressed.
   * @param {string} text
   * @param {Controls} controls
   */
  warn(text, ...controls) {
    for (const earlier of [...this.root.children]) if (earlier.firstChild?.textContent === text) earlier.remove();
    return this.#add("sf-label-warning", text, controls);
  }

  /**
   * Says what is under way, until it is done or cancelled.
   * @param {string} text
   */
  progress(text) {
    this.clear();
    const aborter = new AbortController();
    const message = this.#add("sf-label-progress", text, [], button("Cancel", "", () => aborter.abort()));
    return {
      signal: aborter.signal,
      update: (/** @type {string} */ newer) => message.firstElementChild?.replaceChildren(newer),
      end: () => this.close(message),
    };
  }

  clear() {
    this.close(this.#passing);
  }

  /** For when the user has moved on from the warnings too. */
  clearAll() {
    this.root.replaceChildren(...this.root.querySelectorAll(".sf-label-progress"));
  }

  clearRefusal() {
    if (this.#passing?.className) this.clear();
  }

  /** @param {HTMLElement | null} message */
  close(message) {
    const hadFocus = message?.contains(document.activeElement);
    message?.remove();
    if (hadFocus) this.leave();
  }

  /**
   * @param {string} className
   * @param {string} text
   * @param {Controls} controls
   * @param {HTMLElement} closer
   * @returns {HTMLElement}
   */
  #add(className, text, controls, closer = Object.assign(button("×", "", null), { ariaLabel: "Close the message" })) {
    const message = element("div", { className }, element("span", {}, text), ...controls, closer);
    message.addEventListener("click", (/** @type {Event} */ { target }) => target instanceof HTMLButtonElement && this.close(message));
    this.root.append(message);
    return message;
  }
}
