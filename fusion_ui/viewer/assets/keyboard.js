// Gives keys to commands, and lists them.

import { openDialog } from "../../streamlit_internals/assets/page.js";
import { element } from "./dom.js";
import { latinKey } from "./keys.js";

const TAKES_TEXT = "input:not([type=range], [type=radio], [type=checkbox]), textarea, select, [contenteditable]";
const PRESSABLE = "input:not([type=range]), button, summary, a";
const CONTROLS = "input, button, summary, a, [role=slider], [role=tab], [role=option], [role=grid], canvas";
const SIGNS = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc", "-": "−" };

// Such as "Ctrl+Shift+z". Shift is left out for signs, since it depends on the keyboard's layout.
function nameOf(event) {
  const [key, { ctrlKey, metaKey, shiftKey }] = [latinKey(event), event];
  const isSign = key.length === 1 && key.toLowerCase() === key.toUpperCase();
  const name = key === " " ? "Space" : key.length === 1 ? key.toLowerCase() : key;
  return `${ctrlKey || metaKey ? "Ctrl+" : ""}${shiftKey && !isSign ? "Shift+" : ""}${name}`;
}

export class Keyboard {
  commands = [];

  constructor(viewer, dialog, signal) {
    Object.assign(this, { viewer, dialog });
    document.addEventListener("keydown", (event) => this.onKey(event), { signal, capture: true });
    document.addEventListener("pointerdown", () => (this.usesTab = false), { signal, capture: true });
    dialog.addEventListener("click", ({ target }) => target.matches("dialog, button") && dialog.close());
  }

  add(command) {
    if (command.keys) this.commands.push(command);
  }

  get offered() {
    return this.commands.filter((command) => !(command.needsSelecting && this.viewer.message.compact));
  }

  onKey(event) {
    const { viewer } = this;
    if (event.key === "Tab") this.usesTab = true;
    if (event.altKey || !viewer.isDrawn || !viewer.root.clientWidth) return;
    if (event.target.closest(`${TAKES_TEXT}, dialog, [role=dialog]`)) return;
    const pageDialog = openDialog();
    if (pageDialog) {
      // Streamlit's dialog hears no keys once the focus has dropped out of it.
      if (event.key === "Escape") pageDialog.close();
      return;
    }
    const name = nameOf(event);
    const command = this.offered.find(({ keys }) => keys.includes(name));
    if (!command || !this.isOurs(name, event.target)) return;
    const isRepeat = event.repeat && command.once;
    if (!isRepeat && command.run(event) === false) return;
    event.preventDefault();
    event.stopPropagation();
    viewer.showControls();
  }

  // Whether a key is meant for the viewer rather than for the control that has the focus.
  isOurs(name, target) {
    const { viewer } = this;
    if (name === "Enter" && target.closest(PRESSABLE)) return false;
    if (name === "Space" && target.closest(PRESSABLE)) {
      // Space presses a button that was tabbed to. After a mouse click it plays instead.
      if (this.usesTab) return false;
      viewer.focus();
    }
    if (name.startsWith("Arrow") && target.matches("[type=radio], [type=range]")) return false;
    return name === "Space" || name === "?" || viewer.root.contains(target) || !(target.closest(CONTROLS) || name === "Ctrl+a");
  }

  showList() {
    const shown = (key) => key.replace(/(?<=^|\+)(\w+|-)$/, (last) => SIGNS[last] ?? last[0].toUpperCase() + last.slice(1));
    const row = ({ keys, listed, does }) => [
      element("dt", {}, ...(listed?.split(" ") ?? keys).map((key) => element("kbd", { textContent: shown(key) }))),
      element("dd", { textContent: does }),
    ];
    const groups = [...new Set(this.offered.map(({ group }) => group))].map((group) => {
      const rows = this.offered.filter((command) => command.group === group).flatMap(row);
      return element("section", {}, element("b", { textContent: group }), element("dl", {}, ...rows));
    });
    this.dialog.querySelector("div").replaceChildren(...groups);
    this.dialog.showModal();
  }
}
