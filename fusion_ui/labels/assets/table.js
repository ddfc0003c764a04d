// The editable table. Only the rows in sight exist, so that any number of labels scrolls smoothly.

import { latinKey } from "../../viewer/assets/keys.js";
import { isComposing, readFrequency, readTime } from "../../viewer/assets/typing.js";
import { isMeasurementOf } from "./numbers.js";
import { button, element, seconds } from "./words.js";

const ROW_PIXELS = 26; // as in labels.css
const ROWS_IN_SIGHT = 8;
const SPARE_ROWS = 3;
const FIELDS = { label: "Label", tier: "Tier", start: "Start (s)", end: "End (s)", low: "Low (Hz)", high: "High (Hz)" };
const STEPS = { ArrowUp: -1, ArrowDown: 1, PageUp: -ROWS_IN_SIGHT, PageDown: ROWS_IN_SIGHT };
const FITTING_REMS = 30; // of measurements, on a laptop
const heading = (text, title = "") => element("span", { role: "columnheader", title }, text);
const isText = (field) => field === "label" || field === "tier";

export class Table {
  /** `actions` has choose(label), setText(label, text), setTier(label, name), move(label, edges), remove(label), refuse(text),
   * undo(), redo(), scrolled(), leave(), tierName(label) and topFreq(). */
  constructor(actions) {
    Object.assign(this, { actions, labels: [], active: null, numbers: null, rows: new Map(), decimals: 4 });
    Object.assign(this, { measures: [], measureHeadings: [] });
    const headings = [heading("#"), ...Object.values(FIELDS).map((text) => heading(text)), heading("Duration")];
    this.head = element("div", { className: "sf-label-row sf-label-head", role: "row" }, ...headings);
    this.body = element("div", { className: "sf-label-rows", role: "rowgroup" });
    this.root = element("div", { className: "sf-label-table", role: "table", ariaLabel: "Labels" }, this.head, this.body);
    this.footnote = element("i", { className: "sf-label-footnote" });
    this.root.onscroll = () => {
      this.draw();
      actions.scrolled();
    };
  }

  /** `measures` is what `measuresFor` gives. The rows are made anew for other columns. */
  setMeasures(measures) {
    if (measures === this.measures) return;
    for (const old of [...this.measureHeadings, ...[...this.rows.values()].map(({ root }) => root)]) old.remove();
    Object.assign(this, { measures, measureHeadings: measures.map(([text, , , title]) => heading(text, title)), rows: new Map() });
    this.head.append(...this.measureHeadings);
    const widths = measures.map(([text]) => Math.max(4.6, 0.5 * text.length + 0.5));
    this.root.style.setProperty("--measures", widths.map((width) => `${width}rem`).join(" "));
    // A table that scrolls sideways anyway can leave its texts more room.
    const width = widths.reduce((sum, each) => sum + each);
    this.root.style.setProperty("--measures-width", `${width > FITTING_REMS ? width + 4 : width}rem`);
  }

  /** `numbers` has the measurements by id, or is null to leave their columns out. */
  show(labels, active, numbers, rate) {
    Object.assign(this, { labels, active, numbers, decimals: Math.ceil(Math.log10(rate)) - 1 });
    this.root.classList.toggle("sf-measured", Boolean(numbers));
    this.root.ariaRowCount = labels.length + 1;
    for (const heading of this.measureHeadings) heading.hidden = !numbers;
    this.body.style.height = `${labels.length * ROW_PIXELS}px`;
    this.draw();
  }

  /** The places in `labels` of the rows in sight, and a few more. */
  get places() {
    const top = Math.min(Math.floor(this.root.scrollTop / ROW_PIXELS), this.labels.length - ROWS_IN_SIGHT);
    const first = Math.max(top - SPARE_ROWS, 0);
    const stop = Math.min(first + ROWS_IN_SIGHT + 2 * SPARE_ROWS, this.labels.length);
    return Array.from({ length: stop - first }, (_, i) => first + i);
  }

  /** The labels in sight whose measurements are missing or are of other edges. */
  get unmeasured() {
    return this.places.map((place) => this.labels[place]).filter((label) => !label.isElsewhere && !this.numbersOf(label));
  }

  /** What is wrong with the measurements of the rows that have a star. */
  get notes() {
    return [...new Set(this.places.map((place) => this.noteOn(this.labels[place])).filter(Boolean))];
  }

  noteOn(label) {
    return label.isElsewhere ? `belongs to ${label.file}` : (this.numbersOf(label)?.note ?? "");
  }

  numbersOf(label) {
    const found = this.numbers?.[label.id];
    return isMeasurementOf(found, label) ? found : null;
  }

  scrollTo(label) {
    const place = this.labels.indexOf(label);
    if (place < 0) return;
    const [least, most] = [place + 1 - ROWS_IN_SIGHT, place].map((rows) => rows * ROW_PIXELS);
    this.root.scrollTop = Math.min(Math.max(this.root.scrollTop, least), most);
    this.draw();
  }

  focus(label, field = "label") {
    this.scrollTo(label);
    const input = this.rows.get(label?.id)?.inputs[field];
    input?.focus();
    input?.select();
  }

  draw() {
    const places = this.places;
    // A row that is being typed in stays, even out of sight.
    const typing = [...this.rows].find(([, row]) => row.root.contains(document.activeElement))?.[0];
    const typingAt = typing === undefined ? -1 : this.labels.findIndex((label) => label.id === typing);
    const wanted = new Map([...places, typingAt].filter((at) => at >= 0).map((at) => [this.labels[at].id, at]));
    for (const [id, row] of this.rows) {
      if (wanted.has(id)) continue;
      this.rows.delete(id);
      row.root.remove();
    }
    // Tab passes through one row only, and the arrows lead to the others.
    const entry = wanted.has(this.active?.id) ? this.active : this.labels[places[0]];
    for (const [id, place] of wanted) {
      if (!this.rows.has(id)) this.rows.set(id, this.newRow());
      this.fill(this.rows.get(id), place, this.labels[place] === entry);
    }
    this.footnote.textContent = this.notes.length ? `* ${this.notes.join("; ")}` : "";
  }

  newRow() {
    const cell = (...content) => element("span", { role: "cell" }, ...content);
    const row = { inputs: {}, number: cell(), duration: cell(), measures: this.measures.map(() => cell()) };
    for (const field of Object.keys(FIELDS)) {
      row.inputs[field] = element("input", {
        inputMode: isText(field) ? "text" : "decimal",
        maxLength: 2000,
        onchange: () => this.commit(row, field),
        onkeydown: (event) => this.onKey(event, row, field),
      });
    }
    row.remove = button("×", "Delete this label (Delete)", () => this.actions.remove(row.label));
    const cells = [row.number, ...Object.values(row.inputs).map((input) => cell(input)), row.duration];
    row.root = element("div", { className: "sf-label-row", role: "row" }, ...cells, ...row.measures, cell(row.remove));
    const choose = ({ target }) => target === row.remove || row.label === this.active || this.actions.choose(row.label);
    row.root.addEventListener("focusin", choose);
    row.root.onclick = ({ target }) => target.closest("input, button") || this.actions.choose(row.label);
    this.body.append(row.root);
    return row;
  }

  fill(row, place, isEntry) {
    const label = this.labels[place];
    const numbers = this.numbersOf(label);
    row.root.style.top = `${place * ROW_PIXELS}px`;
    row.root.ariaRowIndex = place + 2;
    row.root.ariaCurrent = String(label === this.active);
    row.root.title = this.noteOn(label);
    row.number.textContent = `${row.root.title ? "* " : ""}${place + 1}`;
    row.duration.textContent = label.end > label.start ? seconds(label.end - label.start) : "point";
    for (const [field, input] of Object.entries(row.inputs)) {
      const text = this.cellText(label, field);
      if (text !== input.defaultValue) input.value = input.defaultValue = text;
      input.ariaLabel = `${FIELDS[field].split(" ")[0]} of row ${place + 1}`;
      input.tabIndex = isEntry ? 0 : -1;
    }
    this.measures.forEach(([, name, worded], i) => {
      row.measures[i].hidden = !this.numbers;
      row.measures[i].textContent = label.isElsewhere || (numbers && numbers[name] == null) ? "–" : !numbers ? "…" : worded(numbers[name]);
    });
    row.remove.ariaLabel = `Delete row ${place + 1}`;
    row.remove.tabIndex = isEntry ? 0 : -1;
    row.label = label;
  }

  cellText(label, field) {
    const value = field === "tier" ? this.actions.tierName(label) : label[field];
    if (isText(field) || value === null) return (value ?? "").replaceAll("\n", " ");
    if (field === "start" || field === "end") return value.toFixed(Math.max(this.decimals, 3));
    return value.toFixed(value && value < 100 ? 2 : 0);
  }

  commit(row, field) {
    const [input, label] = [row.inputs[field], row.label];
    if (!this.rows.has(label.id) || input.value === this.cellText(label, field)) return;
    const edges = isText(field) ? null : this.edgesTyped(label, field, input.value);
    if (edges) this.actions.move(label, { ...label, ...edges });
    else if (isText(field)) this.actions[field === "tier" ? "setTier" : "setText"](label, input.value);
    input.value = this.cellText(row.label, field);
  }

  /** The edges after one was typed, or null if that is impossible. */
  edgesTyped(label, field, text) {
    const isBand = field === "low" || field === "high";
    if (isBand && !text.trim()) return { low: null, high: null };
    const value = isBand ? readFrequency(text) : readTime(text);
    if (!(value >= 0 && value < Infinity)) return this.actions.refuse(`“${text}” is no ${isBand ? "frequency" : "time"}. Type a number, 0 or more.`);
    if (!isBand && label.start === label.end && field === "start") return { start: value, end: value };
    const band = isBand ? { low: label.low ?? 0, high: label.high ?? this.actions.topFreq() } : {};
    const edges = { start: label.start, end: label.end, ...band, [field]: value };
    if (edges.end < edges.start) return this.actions.refuse("A label cannot end before it starts. Change the other time first.");
    if (edges.high < edges.low) return this.actions.refuse("High cannot be below Low. Change the other frequency first.");
    return edges;
  }

  onKey(event, row, field) {
    const input = row.inputs[field];
    const isEdited = input.value !== this.cellText(row.label, field);
    const isCommand = event.ctrlKey || event.metaKey;
    if (isComposing(event)) return;
    if (event.key === "Escape") {
      input.value = this.cellText(row.label, field);
      this.actions.leave();
    } else if (event.key === "Enter") {
      this.commit(row, field);
      input.select();
    } else if (event.key in STEPS) {
      this.commit(row, field);
      const place = this.labels.indexOf(row.label) + STEPS[event.key];
      this.focus(this.labels[Math.min(Math.max(place, 0), this.labels.length - 1)], field);
    } else if (isCommand && !isEdited && /^[zy]$/i.test(latinKey(event))) {
      this.actions[event.shiftKey || /y/i.test(latinKey(event)) ? "redo" : "undo"]();
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
