// Collects the files that the visitor has asked for. ../downloader.py has the other side.

import { call, saveFile } from "../../server/assets/routes.js";

const begun = new Set();
let nUnderWay = 0;
let failure = "";
/** @type {Element | null} */
let line = null;

/** @param {{parentElement: HTMLElement, data: {keys: string[]}}} component */
export default function ({ parentElement, data }) {
  const latest = parentElement.querySelector(".sf-downloader");
  if (latest !== line) [line, failure] = [latest, ""];
  for (const key of data.keys) if (!begun.has(key)) collect(key);
  draw();
}

/** @param {string} key */
async function collect(key) {
  begun.add(key);
  nUnderWay++;
  failure = "";
  try {
    await saveFile(await call(`downloads/${key}`));
  } catch (error) {
    failure = `Not saved. ${/** @type {Error} */ (error).message}`;
  }
  nUnderWay--;
  draw();
}

function draw() {
  if (!line) return;
  line.textContent = failure || (nUnderWay ? "Making the file…" : "");
  line.classList.toggle("sf-failed", Boolean(failure));
}
