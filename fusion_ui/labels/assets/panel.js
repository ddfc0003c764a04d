// What stands under the overview: the table of labels with its buttons, and those for all files.

import { usualFormat } from "./saving.js";
import { button, counted, element } from "./words.js";

/** @import { Keeper } from "./keeper.js" */
/** @import { Table } from "./table.js" */
/** @import { Label, OpenedFile, Viewer } from "./types.js" */
/**
 * @typedef {Record<"undo" | "redo" | "measure" | "open" | "tiers" | "clear" | "filtered", () => void>
 *   & Record<"saveMeasurements" | "saveAllLabels" | "saveAllMeasurements", () => void>
 *   & { save: (format: string) => void, chooseColumns: (file: OpenedFile) => void }} Actions
 */

const FEW = 5; // up to so many labels, there is nothing to search for

export class Panel {
  /** @type {WeakMap<Keeper, string>} */
  #chosenFormats = new WeakMap();
  /** @type {Keeper | null} */
  #keeper = null;
  #described = "";

  /**
   * @param {Viewer} viewer
   * @param {Table} table
   * @param {Actions} actions
   */
  constructor(viewer, table, actions) {
    const group = (/** @type {HTMLElement[]} */ ...controls) => element("div", { className: "sf-label-group" }, ...controls);
    this.actions = actions;
    this.table = table.root;
    this.count = element("b");
    this.state = element("span", { className: "sf-label-state" });
    this.find = element("input", { type: "search", ariaLabel: "Find labels", placeholder: "Find", oninput: actions.filtered });
    this.undo = button("Undo", "Undo the last change to the labels (Ctrl+Z)", actions.undo);
    this.redo = button("Redo", "Redo it (Ctrl+Shift+Z)", actions.redo);
    this.measure = button("Measure", "Show each label's measurements", actions.measure);
    this.saveNumbers = button("Save measurements", "Download every label's measurements as CSV", actions.saveMeasurements);
    this.format = element("select", { ariaLabel: "Format of the labels" });
    this.format.onchange = () => this.#keeper && this.#chosenFormats.set(this.#keeper, this.format.value);
    this.save = button("Save labels", "Download the labels (Ctrl+S)", () => actions.save(this.format.value));
    this.clear = button("Delete all", "Delete the labels in the table. Undo brings them back", actions.clear);
    const menu = element("span", { className: "sf-menu sf-upward" },
      element("button", { type: "button", ariaExpanded: "false", ariaLabel: "More for labels", title: "More" }, "⋯"),
      element("div", { hidden: true }, button("Open…", "Add the labels of a file (Ctrl+O)", actions.open), button("Tiers…", "", actions.tiers), this.clear));
    viewer.addMenu(menu);
    const head = element("div", { className: "sf-label-tools" },
      group(this.count, this.state), this.find, group(this.undo, this.redo), group(this.measure, this.saveNumbers), group(this.format, this.save, menu));
    this.columns = element("div", { className: "sf-label-columns" });
    this.section = element("section", { ariaLabel: "Labels of this sound", hidden: true }, head, table.root, table.footnote, this.columns);

    this.studyCount = element("span");
    this.study = element("section", { className: "sf-label-study", ariaLabel: "Labels of all files", hidden: true }, this.studyCount, group(
      button("Save all measurements", "Download one table for the labels of all your files", actions.saveAllMeasurements),
      button("Save all labels", "Download a ZIP archive with a label file for each recording", actions.saveAllLabels)));
    viewer.slots.below.append(element("div", { className: "sf-labels" }, this.section, this.study));
  }

  /** @param {Keeper} keeper */
  formatOf(keeper) {
    return this.#chosenFormats.get(keeper) ?? usualFormat(keeper.doc);
  }

  /**
   * The labels that the search field lets through.
   * @param {Keeper} keeper
   */
  filter({ doc }) {
    const text = this.find.value.trim().toLowerCase();
    return text ? doc.labels.filter(({ label, tier }) => `${label}\n${doc.tier(tier)?.name ?? ""}`.toLowerCase().includes(text)) : doc.labels;
  }

  /**
   * @param {Keeper} keeper
   * @param {Label[]} shown
   * @param {Record<string, string>} formats
   * @param {boolean} isMeasuring
   */
  show(keeper, shown, formats, isMeasuring) {
    const { doc, isStored } = (this.#keeper = keeper);
    const total = doc.labels.length;
    this.section.hidden = !total && !doc.tiers.length && !doc.done.length && !doc.undone.length;
    this.count.textContent = shown.length < total ? `${shown.length.toLocaleString("en")} of ${counted(total)}` : counted(total);
    this.state.textContent = !doc.unsaved ? "" : isStored ? "not saved" : "not saved, and this browser cannot keep them";
    this.find.hidden = total <= FEW && !this.find.value;
    this.undo.disabled = !doc.done.length;
    this.redo.disabled = !doc.undone.length;
    this.table.hidden = this.clear.disabled = !shown.length;
    this.clear.textContent = shown.length < total ? "Delete these" : "Delete all";
    this.measure.disabled = this.saveNumbers.disabled = !total;
    this.save.disabled = !doc.entries.size;
    this.measure.ariaPressed = String(isMeasuring);
    if (!this.format.length) this.format.append(...Object.entries(formats).map(([name, title]) => new Option(title, name)));
    this.format.value = this.formatOf(keeper);
    this.#showColumns(doc.files.filter(({ used }) => used));
  }

  /** @param {Keeper[]} labelled The visitor's files that have labels. */
  showStudy(labelled) {
    const total = labelled.reduce((sum, { doc }) => sum + doc.labels.length, 0);
    const unsaved = labelled.filter(({ doc }) => doc.unsaved).length;
    const files = (/** @type {number} */ count) => `${count} ${count === 1 ? "file" : "files"}`;
    this.study.hidden = labelled.every((keeper) => keeper === this.#keeper);
    this.studyCount.textContent = `${counted(total)} in ${files(labelled.length)}${unsaved ? `; ${files(unsaved)} not saved` : ""}`;
  }

  /** @param {OpenedFile[]} files */
  #showColumns(files) {
    const described = String(files.map(({ id }) => id));
    if (described === this.#described) return;
    this.#described = described;
    this.columns.replaceChildren(...files.map((file) =>
      element("div", {}, `${file.name}: ${file.used} `, button("Choose columns…", "", () => this.actions.chooseColumns(file)))));
  }
}
