// The window that covers the page while the microphone is on.

import { keepUsable } from "../../streamlit_internals/assets/page.js";
import { element } from "../../viewer/assets/dom.js";

/** @import { Choices, Offer } from "./types.js" */

document.head.append(element("link", { rel: "stylesheet", href: new URL("live.css", import.meta.url) }));

const figure = (/** @type {string} */ inCaption = "", onPicture = "") => `
  <figure>
    <figcaption><span></span>${inCaption}</figcaption>
    <div class="sf-live-freqs" aria-hidden="true"></div>
    <div class="sf-live-picture"><canvas></canvas>${onPicture}</div>
    <div class="sf-live-times" aria-hidden="true"></div>
  </figure>`;

const MARKUP = `
  <header>
    <button type="button" data-do="stop" aria-label="Stop recording" autofocus>■ Stop</button>
    <span class="sf-live-on"><b>Microphone on</b><time></time><meter min="-60" max="0" aria-label="Level"></meter></span>
    <span class="sf-live-keeping">
      <span data-part="kept"></span>
      <label><input type="checkbox" name="keepsAll">Keep more</label>
      <button type="button" data-do="discard">Discard</button>
    </span>
    <span class="sf-live-tools">
      <button type="button" data-do="pitch" aria-pressed="false">Pitch</button>
      <button type="button" data-do="settings" aria-expanded="false">Settings</button>
      <button type="button" data-do="full" aria-pressed="false">Full screen</button>
    </span>
  </header>
  <div class="sf-live-controls"></div>
  <div class="sf-live-pitch" hidden><b></b><span data-part="cents"></span><span data-part="hertz"></span></div>
  <div class="sf-live-screen">
    ${figure()}${figure()}${figure('<small class="sf-live-scale"></small>', '<i class="sf-live-marker" hidden></i>')}
    <p role="status"></p>
  </div>`;

/**
 * @param {Offer} offer
 * @param {Choices} choices The menus show them, and change them.
 * @param {() => void} onChoice
 * @returns {HTMLDialogElement}
 */
export function liveDialog({ controls }, choices, onChoice) {
  const dialog = element("dialog", { className: "sf-live", ariaLabel: "Live picture", innerHTML: MARKUP });
  for (const { name, label, options, first } of controls) {
    const menu = element("select", { name, ariaLabel: label }, ...options.map(([, text]) => new Option(text)));
    choices[name] ??= first;
    menu.selectedIndex = options.findIndex(([value]) => value === choices[name]);
    menu.onchange = () => {
      choices[name] = options[menu.selectedIndex][0];
      onChoice();
    };
    dialog.querySelector(".sf-live-controls").append(element("label", {}, label, menu));
  }
  keepUsable(dialog);
  return dialog;
}
