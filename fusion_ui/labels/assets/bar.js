// Our part of the selection bar: the field that labels the selection, and its measurements.

import { isComposing } from "../../viewer/assets/typing.js";
import { suits } from "./tiers.js";
import { button, counted, element } from "./words.js";

/** @import { Editor } from "./editor.js" */
/** @import { TierId } from "./tiers.js" */
/** @import { Label, Numbers, Viewer } from "./types.js" */
/** @typedef {ReturnType<typeof import("./words.js").measuresFor>} Measures */
/**
 * @typedef {object} Actions
 * @property {(text: string, tier: TierId) => void} label
 * @property {(tier: TierId) => void} chooseTier
 * @property {() => void} addBoundaries
 * @property {() => void} removeBoundary
 * @property {() => void} contour
 * @property {() => void} saveContour
 * @property {() => void} showTable
 * @property {() => void} leave
 */

export class Bar {
  /** @type {Label | null} */
  #active = null;
  #offered = "";
  /** @type {Measures} */
  #measures = [];

  /**
   * @param {Viewer["slots"]} slots
   * @param {Actions} actions
   */
  constructor(slots, actions) {
    const tier = () => (this.tier.value ? Number(this.tier.value) : null);
    const submit = () => {
      // The field shows a line break as nothing, and an untouched text must keep it.
      const isUntouched = this.text.value === this.#active?.label.replace(/[\r\n]/g, "");
      const text = isUntouched ? this.#active?.label : this.text.value;
      if (!this.#active) this.text.value = "";
      actions.label(text, tier());
    };
    const onkeydown = (/** @type {KeyboardEvent} */ event) => {
      if (isComposing(event) || !["Enter", "Escape"].includes(event.key)) return;
      event.preventDefault();
      event.stopPropagation();
      if (event.key === "Enter") submit();
      else actions.leave();
    };
    this.text = element("input", { ariaLabel: "Label text", placeholder: "Label", maxLength: 2000, onkeydown });
    this.tier = element("select", { ariaLabel: "Tier of the label", onchange: () => actions.chooseTier(tier()) });
    this.submit = button("", "Label the selection (Enter)", submit);
    this.naming = element("span", { className: "sf-label-group" }, this.text, this.tier, this.submit);
    this.removeBoundary = button("Remove boundary", "Join the intervals on its two sides (Delete)", actions.removeBoundary);
    slots.selection.append(this.naming, this.removeBoundary);

    this.contour = button("Contour", "Draw the pitch of a voiced sound, or else the peak frequency of each moment (M)", actions.contour);
    this.saveContour = button("Save contour", "Save the contour as CSV", actions.saveContour);
    const addBoundaries = button("Add boundaries here", "On the chosen tier, at the clicked point or the selection’s edges (I)", actions.addBoundaries);
    slots.selectionMenu.append(element("hr"), addBoundaries, this.contour, this.saveContour);

    this.note = element("i");
    this.readout = element("span", { className: "sf-measures", role: "status" }, this.note);
    this.toTable = Object.assign(button("", "The table of labels, and saving them", actions.showTable), { className: "sf-to-table" });
    slots.measures.append(this.readout, this.toTable);
  }

  /**
   * Show the last numbers, faded unless they are for this selection.
   * @param {Numbers | null} measured
   * @param {{ measures: Measures, isCurrent: boolean, showsContour: boolean, isPitch?: boolean }} state
   */
  showNumbers(measured, { measures, isCurrent, showsContour, isPitch }) {
    if (measures !== this.#measures) {
      this.#measures = measures;
      this.readout.replaceChildren(...measures.map(([heading, , , title]) => element("span", { title }, `${heading} `, element("b"))), this.note);
    }
    this.readout.ariaBusy = String(!isCurrent);
    measures.forEach(([, name, worded], index) => {
      const [value, shown] = [measured?.[name], this.readout.children[index]];
      shown.hidden = Boolean(measured) && value == null;
      shown.lastChild.textContent = value == null ? "…" : worded(value);
    });
    this.note.textContent = [measured?.note, isPitch && "the contour is the pitch"].filter(Boolean).join("; ");
    this.contour.ariaPressed = String(showsContour);
    this.saveContour.disabled = !isCurrent || measured?.peak_freq === null;
  }

  /**
   * Offer to change the active label, to add one, or to remove the selected boundary.
   * @param {Editor} editor
   */
  showLabel(editor) {
    const { doc, active, boundary, viewer: { selection } } = editor;
    if (active?.id !== this.#active?.id || active?.label !== this.#active?.label) this.text.value = active?.label ?? "";
    if (selection) {
      const tiers = doc.tiers.filter((tier) => tier.id === active?.tier || suits(tier, selection));
      const options = [...tiers.map((tier) => [`${doc.tiers.indexOf(tier) + 1}: ${tier.name}`, `${tier.id}`]), ["No tier", ""]];
      const isNew = JSON.stringify(options) !== this.#offered;
      if (isNew) this.tier.replaceChildren(...options.map(([name, id]) => new Option(name, id)));
      if (isNew || !active || active !== this.#active) this.tier.value = (active ? active.tier : editor.tierFor(selection)) ?? "";
      this.tier.hidden = !tiers.length;
      this.#offered = JSON.stringify(options);
    }
    this.#active = active;
    this.submit.textContent = active ? "Change label" : "Add label";
    this.removeBoundary.hidden = boundary === null;
    this.naming.hidden = boundary !== null;
    this.toTable.hidden = !doc.labels.length;
    this.toTable.textContent = `${counted(doc.labels.length)}${doc.unsaved ? ", not saved" : ""} ↓`;
  }

  focus() {
    this.naming.hidden = false;
    this.text.focus();
    this.text.select();
  }
}
