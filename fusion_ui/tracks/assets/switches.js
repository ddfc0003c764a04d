// The switches Pitch and Formants, and the menu with their options.

import { element } from "../../viewer/assets/dom.js";
import { isComposing, readFrequency } from "../../viewer/assets/typing.js";

/** @import { Kind, Options, Range } from "./types.js" */
/** @typedef {"min_pitch" | "max_pitch" | "ceiling"} Limit */

const AXES = { auto: "Automatic", picture: "The picture’s", hertz: "Its own, in hertz", notes: "Its own, in notes" };
/** @type {[Limit, string, string][]} */
const LIMITS = [
  ["min_pitch", "Lowest pitch (Hz)", "Leave it empty to have it found from the sound"],
  ["max_pitch", "Highest pitch (Hz)", "Leave it empty to have it found from the sound"],
  ["ceiling", "Formant ceiling (Hz)", "Five formants lie below it. Leave it empty for a person"],
];

export class Switches {
  #shown = "";
  #limits = "";

  /**
   * @param {() => Options} options
   * @param {() => Record<Limit, number[]>} bounds The least and the most that each may be.
   * @param {(change: Partial<Options>) => void} choose
   */
  constructor(options, bounds, choose) {
    this.bounds = bounds;
    this.options = options;
    this.choose = choose;
    const toggle = (/** @type {Kind} */ kind, /** @type {string} */ text, /** @type {string} */ title) =>
      element("button", { title, className: `sf-${kind}-switch`, onclick: () => choose({ [kind]: !options()[kind] }) }, text);
    this.pitch = toggle("pitch", "Pitch", "Draw the pitch, and measure it in selections and labels (Shift+P)");
    this.formants = toggle("formants", "Formants", "Draw F1 to F4, and measure them in selections and labels (Shift+F)");
    const axes = Object.entries(AXES).map(([value, text]) => new Option(text, value));
    this.axis = element("select", { ariaLabel: "Pitch axis", onchange: () => choose({ pitch_axis: this.axis.value }) }, ...axes);
    this.fields = LIMITS.map(([, , title]) => element("input", { title, inputMode: "decimal", autocomplete: "off" }));
    for (const field of this.fields) {
      field.onchange = () => this.#takeLimits();
      field.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => {
        if (event.key !== "Escape" || isComposing(event)) return;
        this.opener.focus();
        this.opener.click();
      });
    }
    this.problem = element("p", { className: "sf-problem", role: "alert", hidden: true });
    this.opener = element("button", { ariaExpanded: "false", ariaLabel: "Options of the tracks", title: "The pitch’s axis and range" }, "⋯");
    const rows = [["Pitch axis", this.axis], ...LIMITS.map(([, text], at) => [text, this.fields[at]])];
    this.menu = element("span", { className: "sf-menu sf-upward" }, this.opener,
      element("div", { hidden: true }, ...rows.map((row) => element("label", {}, ...row)), this.problem));
    this.root = element("span", { className: "sf-group sf-joined sf-track-switches", role: "group", ariaLabel: "Tracks" },
      this.pitch, this.formants, this.menu);
    // For the selection bar, where the lack of them is felt.
    this.offer = element("button", { className: "sf-track-offer", onclick: () => choose({ pitch: true, formants: true }) }, "Pitch and formants");
  }

  /**
   * @param {Range | null} range
   * @param {string[]} colors Of the pitch and of the formants.
   */
  show(range, colors) {
    [this.pitch, this.formants].forEach((button, at) => button.style.setProperty("--track", colors[at]));
    const options = this.options();
    this.fields.forEach((field, at) => {
      const found = [range?.low, range?.high][at];
      field.placeholder = found ? `${Math.round(found)}` : "auto";
    });
    if (JSON.stringify(options) === this.#shown) return;
    this.#shown = JSON.stringify(options);
    this.pitch.ariaPressed = options.pitch;
    this.formants.ariaPressed = options.formants;
    this.offer.hidden = options.pitch || options.formants;
    this.axis.value = options.pitch_axis;
    const limits = LIMITS.map(([name]) => options[name]);
    // Not those that came from the fields, since the next one may be half typed.
    if (String(limits) !== this.#limits) this.fields.forEach((field, at) => (field.value = limits[at] ?? ""));
    this.#limits = String(limits);
    // A range that was given for another sound is easily forgotten.
    this.opener.classList.toggle("sf-has-limits", limits.some(Boolean));
  }

  #takeLimits() {
    const values = this.fields.map(({ value }) => (value.trim() && value.trim() !== "auto" ? readFrequency(value) : null));
    const [min_pitch, max_pitch, ceiling] = values;
    const problems = LIMITS.flatMap(([name, text], at) => {
      const [value, [least, most]] = [values[at], this.bounds()[name]];
      return value === null || (value >= least && value <= most) ? [] : `${text}: give from ${least} to ${most.toLocaleString("en")}, or leave it empty.`;
    });
    if (min_pitch && max_pitch && min_pitch >= max_pitch) problems.push("The highest pitch must be above the lowest.");
    const [problem = ""] = problems;
    Object.assign(this.problem, { textContent: problem, hidden: !problem });
    if (problem) return;
    this.#limits = String(values);
    this.choose({ min_pitch, max_pitch, ceiling });
  }
}
