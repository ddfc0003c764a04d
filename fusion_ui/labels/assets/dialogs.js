// The two dialogs: a table's columns, and a document's tiers.

import { isComposing } from "../../viewer/assets/typing.js";
import { newTier } from "./tiers.js";
import { button, counted, element } from "./words.js";

/** @import { LabelDocument } from "./document.js" */
/** @import { Tier } from "./types.js" */

const ROLES = {
  start: "Start", end: "End", duration: "Duration, if no end", low: "Low frequency", high: "High frequency",
  label: "Text", tier: "Tier", file: "Recording", channel: "Channel",
};
const TIME_UNITS = { "": "As the headings say", s: "Seconds", ms: "Milliseconds", samples: "Samples" };

/**
 * Asks which column holds what. Resolves with null if the user backs out.
 * @param {HTMLElement} parent
 * @param {{ name: string, headings: string[], columns: Record<string, string>, timeUnit: string, replaces: boolean }} table
 * @returns {Promise<{ columns: Record<string, string>, timeUnit: string } | null>}
 */
export async function chooseColumns(parent, { name, headings, columns, timeUnit, replaces }) {
  /** @type {(title: string, options: string[][], value: string) => HTMLSelectElement} */
  const select = (title, options, value) =>
    element("select", { ariaLabel: title }, ...options.map(([key, text]) => new Option(text, key, false, key === value)));
  const options = [["", "None"], ...headings.filter(Boolean).map((heading) => [heading, heading])];
  const fields = Object.entries(ROLES).map(([role, title]) => ({ role, field: select(title, options, columns[role] ?? "") }));
  const unit = select("Times are in", Object.entries(TIME_UNITS), timeUnit);
  const rows = [...fields.map(({ field }) => field), unit].map((field) => element("label", {}, field.ariaLabel, field));
  const note = replaces ? [element("p", {}, "The file is read again, in place of its labels here and your changes to them. Undo brings those back.")] : [];
  const dialog = show(parent, `Columns of ${name}`, ...rows, ...note, buttons(
    button("Cancel", "", () => dialog.close()),
    button("Open with these", "", () => dialog.close("open")),
  ));
  await new Promise((resolve) => dialog.addEventListener("close", resolve));
  if (!dialog.returnValue) return null;
  return { columns: Object.fromEntries(fields.map(({ role, field }) => [role, field.value])), timeUnit: unit.value };
}

/**
 * Lets the user add, rename, move and remove tiers. Each change is a step for Undo.
 * @param {HTMLElement} parent
 * @param {LabelDocument} doc
 * @param {number} most
 * @param {(tier: Tier) => void} onAdded
 */
export function editTiers(parent, doc, most, onAdded) {
  const list = element("div");
  const changing = (/** @type {() => void} */ change) => () => {
    change();
    list.replaceChildren(...doc.tiers.map(row));
  };

  /** @type {(listed: Tier, index: number) => HTMLElement} */
  const row = (listed, index) => {
    const tier = () => doc.tier(listed.id) ?? listed; // typing a name replaces it
    const ids = doc.labels.filter((label) => label.tier === listed.id).map(({ id }) => id);
    const name = element("input", { value: listed.name, ariaLabel: `Name of tier ${index + 1}`, maxLength: 200 });
    name.onchange = () => doc.commit({ put: [{ ...tier(), name: name.value }] });
    name.onkeydown = (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && !isComposing(event) ? name.blur() : undefined;
    const up = button("↑", "Move it up", changing(() => {
      const above = doc.tiers[index - 1];
      doc.commit({ put: [{ ...tier(), place: above.place }, { ...above, place: tier().place }] });
    }));
    const remove = button("×", "Remove it, with its labels", changing(() => doc.commit({ drop: [listed.id, ...ids] })));
    Object.assign(up, { disabled: !index, ariaLabel: `Move tier ${index + 1} up` });
    remove.ariaLabel = `Remove tier ${index + 1}`;
    return element("div", { className: "sf-tier-row" }, `${index + 1}`, name, element("span", {}, `${listed.kind}s, ${counted(ids.length)}`), up, remove);
  };

  const adding = (/** @type {Tier["kind"]} */ kind) => () => {
    if (doc.tiers.length >= most) return;
    const tier = newTier(doc, `tier ${doc.tiers.length + 1}`, kind);
    changing(() => doc.commit({ put: [tier] }))();
    onAdded(tier);
    list.lastElementChild.querySelector("input").select();
  };
  list.append(...doc.tiers.map(row));
  const dialog = show(parent, "Tiers", list, buttons(
    button("Add a tier of intervals", "", adding("interval")),
    button("Add a tier of points", "", adding("point")),
    button("Done", "", () => dialog.close()),
  ));
}

const buttons = (/** @type {HTMLElement[]} */ ...all) => element("div", { className: "sf-label-group" }, ...all);

/**
 * @param {HTMLElement} parent
 * @param {string} title
 * @param {HTMLElement[]} content
 * @returns {HTMLDialogElement}
 */
function show(parent, title, ...content) {
  const dialog = element("dialog", { className: "sf-label-dialog", ariaLabel: title }, element("b", {}, title), ...content);
  dialog.addEventListener("close", () => dialog.remove());
  parent.append(dialog);
  dialog.showModal();
  return dialog;
}
