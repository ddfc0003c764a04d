// The bar that shows with a selection: its edges, which can be typed, and its size.

import { duration } from "./geometry.js";
import { rounded, sizeText } from "./text.js";
import { isComposing, readFrequency, readTime } from "./typing.js";

const DECIMALS = { start: 6, end: 6, low: 2, high: 2 };

export class SelectionBar {
  constructor(viewer, bar) {
    Object.assign(this, { viewer, bar, fields: [...bar.querySelectorAll("[data-edge]")] });
    for (const field of this.fields) {
      field.addEventListener("change", () => this.take(field));
      field.addEventListener("keydown", (event) => {
        if (isComposing(event)) return;
        if (event.key === "Escape") this.show();
        else if (event.key !== "Enter" || !this.take(field)) return;
        viewer.focus();
      });
    }
  }

  show() {
    const { selection } = this.viewer;
    this.bar.hidden = !selection;
    this.tell("");
    if (!selection) return;
    for (const field of this.fields) field.value = this.textOf(field);
    this.bar.querySelector(".sf-size").textContent = sizeText(selection);
  }

  textOf({ dataset: { edge } }) {
    const value = this.viewer.selection[edge];
    return value === null ? "" : `${Number(value.toFixed(DECIMALS[edge]))}`;
  }

  tell(problem) {
    Object.assign(this.bar.querySelector(".sf-problem"), { textContent: problem, hidden: !problem });
  }

  edit() {
    this.bar.hidden = false;
    this.fields[0].focus();
    this.fields[0].select();
  }

  // Use what was typed. Returns whether it could be used.
  take(field) {
    const { viewer } = this;
    if (!viewer.selection || field.value === this.textOf(field)) return true;
    const { edge } = field.dataset;
    const { bounds } = viewer.message;
    const isTime = edge === "start" || edge === "end";
    const [value, most] = isTime ? [readTime(field.value), bounds.end] : [readFrequency(field.value), bounds.high];
    const isCleared = !isTime && !field.value.trim();
    if (!isCleared && !(value <= most)) {
      this.tell(`Give ${isTime ? "a time" : "a frequency"} from 0 to ${rounded(most, 7)} ${isTime ? "s" : "Hz, or none for all"}.`);
      return false;
    }
    const change = isTime ? typedSpan(viewer.selection, edge, value, most) : typedBand(viewer.selection, edge, value, bounds);
    viewer.select({ ...viewer.selection, ...(isCleared ? { low: null, high: null } : change) }, "adjusted");
    viewer.navigator.reveal(viewer.selection);
    return true;
  }
}

// An edge that passes the other one takes it along, so that the two can be typed in either order.
function typedSpan(selection, edge, time, latest) {
  const { start, end } = selection;
  if (edge === "start") return { start: time, end: time > end ? Math.min(time + duration(selection), latest) : end };
  return { start: time < start ? Math.max(time - duration(selection), 0) : start, end: time };
}

function typedBand({ low, high }, edge, hertz, bounds) {
  if (edge === "low") return { low: hertz, high: high > hertz ? high : bounds.high };
  return { low: low !== null && low < hertz ? low : Math.min(bounds.low, hertz), high: hertz };
}
