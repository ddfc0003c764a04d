// The Upload and Record buttons, and files that are dropped on the page. ../uploader.py has the
// other side. The state is the module's, so an upload goes on while another page is shown.

import { Live } from "../../live/assets/live.js";
import { Microphone } from "../../live/assets/microphone.js";
import { takeName } from "../../live/assets/take.js";
import { RouteError, sendFile } from "../../server/assets/routes.js";
import { onReconnect, openDialog } from "../../streamlit_internals/assets/page.js";
import { download } from "../../viewer/assets/dom.js";
import { Batches } from "./batches.js";

const RETRY_MS = 2000;
const NO_CONNECTION = [0, 403, 502, 503, 504]; // statuses that pass when the page has reconnected
const NO_ROOM = "You hold as many recordings as the host allows. Save this one, remove another under “This recording”, and upload it.";
const WAITING = "The server cannot be reached. Your recording is safe in this tab, and is sent when the connection is back.";

/**
 * @typedef {object} Component
 * @property {HTMLElement} parentElement
 * @property {(name: string, value: unknown) => void} setStateValue
 * @property {Data} data
 */

/**
 * @typedef {object} Data
 * @property {string} visit
 * @property {number} lastBatch
 * @property {number} mostBytes
 * @property {string} tooLarge
 * @property {string[]} names
 * @property {boolean} isFull The visitor holds as many recordings as the host allows.
 * @property {boolean} takesFiles
 * @property {import("../../live/assets/types.js").Offer} live
 */

/** @type {Component} */
let component;
const batches = new Batches(send, draw, report);
/** @type {Set<File>} Recordings that the server has not had yet. They exist nowhere else. */
const unsent = new Set();
let isRecording = false;
let problem = "";

/** @param {Component} latest */
export default function (latest) {
  component = latest;
  const input = /** @type {HTMLInputElement} */ (find("input"));
  const takeChosen = () => {
    add([...(input.files ?? [])]);
    input.value = ""; // or the same file could not be chosen again
  };
  input.onchange = takeChosen;
  const actions = {
    choose: () => input.click(),
    cancel: () => batches.cancel(),
    record,
    rescue,
  };
  for (const [name, action] of Object.entries(actions)) find(`[data-do=${name}]`).onclick = action;
  find("[data-do=choose]").hidden = !component.data.takesFiles;
  batches.confirm(component.data.lastBatch);
  report();
  takeChosen();
}

onReconnect(report);
window.addEventListener("beforeunload", (event) => unsent.size && event.preventDefault());
window.addEventListener("dragover", (event) => takesDrop(event) && event.preventDefault());
window.addEventListener("drop", (event) => {
  if (!takesDrop(event)) return;
  event.preventDefault();
  add([...(event.dataTransfer?.files ?? [])]);
});

/** @param {DragEvent} event */
function takesDrop(event) {
  return isOnPage() && component.data.takesFiles && !event.defaultPrevented && event.dataTransfer?.types.includes("Files");
}

/** @param {File[]} files */
function add(files) {
  if (files.length) {
    problem = "";
    batches.add(files);
  }
  draw();
}

/** @type {import("./batches.js").Send} */
async function send(batch, file, options) {
  if (file.size > component.data.mostBytes) throw new Error(component.data.tooLarge);
  // The server would take it and then drop it, and the only copy would be gone.
  if (unsent.has(file) && component.data.isFull) throw new Error(NO_ROOM);
  const reader = file.stream().getReader();
  await reader.read().catch(() => {
    throw new Error("The browser could not read it. If it is a folder, choose the files in it.");
  });
  await reader.cancel();
  for (;;) {
    try {
      await sendFile(`uploads/${batch}`, file, { params: { name: file.name }, ...options });
      unsent.delete(file);
      return;
    } catch (error) {
      if (options.signal.aborted || !unsent.has(file) || !(error instanceof RouteError && NO_CONNECTION.includes(error.status))) throw error;
      if (problem !== WAITING) openDialog()?.close(); // Streamlit's own report would hide ours
      problem = WAITING;
      draw();
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    } finally {
      if (problem === WAITING && (!unsent.has(file) || options.signal.aborted)) problem = "";
    }
  }
}

function report() {
  if (batches.report && isOnPage()) component.setStateValue("report", { ...batches.report, visit: component.data.visit });
}

async function record() {
  if (isRecording) return;
  [isRecording, problem] = [true, ""];
  // The live window would cover the Pause button.
  Reflect.get(document.querySelector(".sf-viewer") ?? {}, "viewer")?.listening.pause();
  try {
    const microphone = await Microphone.open();
    const { live, mostBytes } = component.data;
    new Live(microphone, component.parentElement, { ...live, mostBytes }, keep);
  } catch (error) {
    keep(null, /** @type {Error} */ (error).message);
  }
  draw();
}

/**
 * @param {Blob | null} sound
 * @param {string} why Why the recording ended, unless the visitor ended it.
 */
function keep(sound, why) {
  if (sound) {
    const file = new File([sound], takeName([...component.data.names, ...[...unsent].map(({ name }) => name)]));
    unsent.add(file);
    batches.add([file]);
  }
  [isRecording, problem] = [false, why];
  draw();
  find("[data-do=record]")?.focus();
}

function rescue() {
  for (const file of unsent) download(file.name, file, "audio/wav");
  if (!batches.progress) unsent.clear();
  draw();
}

function draw() {
  if (!isOnPage()) return;
  const { progress } = batches;
  find(".sf-uploader").ariaBusy = String(Boolean(progress || batches.report));
  find("[data-do=rescue]").hidden = !unsent.size || Boolean(progress && problem !== WAITING);
  find("[data-part=sending]").hidden = !progress?.isSlow;
  if (progress) {
    find("[data-part=sending] span").textContent = progress.count > 1 ? `Sending ${progress.place} of ${progress.count}` : "Sending";
    find("progress").setAttribute("value", String(progress.share));
  }
  const line = find("[data-part=problem]");
  if (line.textContent !== problem) Object.assign(line, { hidden: !problem, role: problem ? "alert" : null, textContent: problem });
}

function isOnPage() {
  return component?.parentElement.isConnected;
}

/** @param {string} selector */
function find(selector) {
  return /** @type {HTMLElement} */ (component.parentElement.querySelector(selector));
}
