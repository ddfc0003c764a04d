// What stands under the pictures: the table's heading and buttons, and the last message.

import { button, counted, element } from "./words.js";

const FEW = 5; // up to so many labels, there is nothing to search for
const NEWS_MS = 6000;

export class Panel {
  /** `actions` has undo(), redo(), measure(), open(), save(kind), clear(), filtered() and leave(). */
  constructor(parent, table, actions) {
    this.count = element("b");
    this.state = element("span", { className: "sf-label-state" });
    this.find = element("input", { type: "search", ariaLabel: "Find labels", placeholder: "Find", oninput: actions.filtered });
    this.undo = button("Undo", "Undo the last change to the labels (Ctrl+Z)", actions.undo);
    this.redo = button("Redo", "Redo it (Ctrl+Shift+Z)", actions.redo);
    this.clear = button("Delete all", "Delete the labels in the table. Undo brings them back", actions.clear);
    this.measure = button("Measure", "Show each label's measurements", actions.measure);
    this.format = element("select", { ariaLabel: "Format of the labels" });
    this.save = button("Save labels", "Download the labels (Ctrl+S)", () => actions.save(this.format.value));
    this.saveNumbers = button("Save measurements", "Download every label's measurements as CSV", () => actions.save("measurements"));
    const open = button("Open…", "Add the labels of a TextGrid, a Raven table, an Audacity file or CSV", actions.open);
    const group = (...controls) => element("div", { className: "sf-label-group" }, ...controls);
    const head = element("div", { className: "sf-label-tools" },
      group(this.count, this.state), this.find, group(this.undo, this.redo, this.clear),
      group(this.measure, this.saveNumbers), group(open, this.format, this.save));
    this.format.onchange = () => (this.isFormatChosen = true);
    Object.assign(this, { table: table.root, leave: actions.leave });
    this.section = element("section", { ariaLabel: "Labels of this sound", hidden: true }, head, table.root, table.footnote);
    this.message = element("div", { className: "sf-label-message", role: "status" });
    parent.append(element("div", { className: "sf-labels" }, this.section, this.message));
  }

  /** The labels that the search field lets through. */
  filter(labels) {
    const text = this.find.value.trim().toLowerCase();
    return text ? labels.filter(({ label, tier }) => `${label}\n${tier}`.toLowerCase().includes(text)) : labels;
  }

  show({ book, isStored }, shown, formats, isMeasuring) {
    const total = book.labels.length;
    this.section.hidden = !total && !book.done.length && !book.undone.length;
    this.count.textContent = shown.length < total ? `${shown.length.toLocaleString("en")} of ${counted(total)}` : counted(total);
    this.state.textContent = !book.unsaved ? "" : isStored ? "not saved" : "not saved, and this browser cannot keep them";
    this.find.hidden = total <= FEW && !this.find.value;
    this.undo.disabled = !book.done.length;
    this.redo.disabled = !book.undone.length;
    this.table.hidden = this.clear.disabled = !shown.length;
    this.clear.textContent = shown.length < total ? "Delete these" : "Delete all";
    this.save.disabled = this.measure.disabled = this.saveNumbers.disabled = !total;
    this.measure.ariaPressed = String(isMeasuring);
    if (!this.format.length) this.format.append(...Object.entries(formats).map(([name, title]) => new Option(title, name)));
    // Until one is chosen: the format that they came in, or one that holds them.
    if (!this.isFormatChosen) this.format.value = book.format || (book.labels.some((label) => label.low !== null) ? "raven" : "textgrid");
  }

  /** Plain news goes away by itself. A warning, or a message with controls, waits to be closed. */
  say(text, controls, { isWarning }) {
    const { message } = this;
    const hadFocus = message.contains(document.activeElement);
    const close = () => this.say("", [], { isWarning: false });
    clearTimeout(this.timer);
    message.classList.toggle("sf-label-warning", isWarning);
    // A button that stays is left in place, or it would lose the focus and a click under way.
    if (controls.length && message.contains(controls[0])) return void (message.firstChild.textContent = text);
    const closer = Object.assign(button("×", "", close), { ariaLabel: "Close the message" });
    const hasOwnEnd = !isWarning && controls[0]?.tagName === "BUTTON";
    message.replaceChildren(...(text ? [element("span", {}, text), ...controls, ...(hasOwnEnd ? [] : [closer])] : []));
    if (text && !isWarning && !controls.length) this.timer = setTimeout(close, NEWS_MS);
    if (isWarning) message.scrollIntoView({ block: "nearest" });
    if (hadFocus) this.leave();
  }
}
