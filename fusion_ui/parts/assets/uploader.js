// The Upload and Record buttons, and files that are dropped on the page. ../uploader.py has the
// other side. The state is the module's, so an upload goes on while another page is shown.

import { sendFile } from "../../server/assets/routes.js";
import { Batches } from "./batches.js";
import { Recorder, takeName } from "./recorder.js";

/**
 * @typedef {object} Component
 * @property {HTMLElement} parentElement
 * @property {(name: string, value: unknown) => void} setStateValue
 * @property {{visit: string, lastBatch: number, mostBytes: number, tooLarge: string, names: string[]}} data
 */

/** @type {Component} */
let component;
const batches = new Batches(send, draw, report);
const recorder = new Recorder(onSound, stopRecording);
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
    record: startRecording,
    stop: stopRecording,
    discard: () => endRecording(),
  };
  for (const [name, action] of Object.entries(actions)) find(`[data-do=${name}]`).onclick = action;
  batches.confirm(component.data.lastBatch);
  report();
  takeChosen();
}

window.addEventListener("dragover", (event) => takesDrop(event) && event.preventDefault());
window.addEventListener("drop", (event) => {
  if (!takesDrop(event)) return;
  event.preventDefault();
  add([...(event.dataTransfer?.files ?? [])]);
});

/** @param {DragEvent} event */
function takesDrop(event) {
  return isOnPage() && !event.defaultPrevented && event.dataTransfer?.types.includes("Files");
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
  const reader = file.stream().getReader();
  await reader.read().catch(() => {
    throw new Error("The browser could not read it. If it is a folder, choose the files in it.");
  });
  await reader.cancel();
  await sendFile(`uploads/${batch}`, file, { params: { name: file.name }, ...options });
}

function report() {
  if (batches.report && isOnPage()) component.setStateValue("report", { ...batches.report, visit: component.data.visit });
}

async function startRecording() {
  problem = await recorder.start().then(
    () => "",
    (error) => error.message,
  );
  draw();
  if (recorder.isOn) find("[data-do=stop]").focus();
}

function onSound() {
  // Nobody could stop it from another page, and a longer take could not be sent.
  if (!isOnPage() || recorder.nBytes > 0.99 * component.data.mostBytes) stopRecording();
  else draw();
}

function stopRecording() {
  const sound = endRecording();
  if (sound) add([new File([sound], takeName(component.data.names))]);
}

function endRecording() {
  const sound = recorder.stop();
  draw();
  find("[data-do=record]").focus();
  return sound;
}

function draw() {
  if (!isOnPage()) return;
  const { progress } = batches;
  find(".sf-uploader").ariaBusy = String(Boolean(progress || batches.report));
  find("[data-do=record]").hidden = recorder.isOn;
  find("[data-do=stop]").hidden = find("[data-do=discard]").hidden = !recorder.isOn;
  find("time").textContent = clock(recorder.seconds);
  find("meter").setAttribute("value", String(recorder.decibels));
  find("[data-part=sending]").hidden = !progress?.isSlow;
  if (progress) {
    find("[data-part=sending] span").textContent = progress.count > 1 ? `Sending ${progress.place} of ${progress.count}` : "Sending";
    find("progress").setAttribute("value", String(progress.share));
  }
  const line = find("[data-part=problem]");
  if (line.textContent !== problem) Object.assign(line, { hidden: !problem, role: problem ? "alert" : null, textContent: problem });
}

/** @param {number} seconds */
function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

function isOnPage() {
  return component?.parentElement.isConnected;
}

/** @param {string} selector */
function find(selector) {
  return /** @type {HTMLElement} */ (component.parentElement.querySelector(selector));
}
