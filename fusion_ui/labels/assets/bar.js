// Our part of the selection bar: the selection's measurements, and the field that labels it.

import { MEASURES, button, element } from "./words.js";

export class Bar {
  /** `actions` has label(text, tier), contour(), saveContour() and leave(). */
  constructor(parent, actions) {
    const submit = () => actions.label(this.text.value, this.tier.value);
    const onkeydown = (event) => {
      if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
      event.preventDefault();
      event.stopPropagation();
      if (event.key === "Enter") submit();
      else actions.leave();
    };
    this.text = element("input", { ariaLabel: "Label text", placeholder: "Label", maxLength: 2000, onkeydown });
    this.tier = element("select", { ariaLabel: "Tier of the label" });
    this.submit = button("", "Label the selection (Enter)", submit);
    this.contour = button("Contour", "Draw the peak frequency of each moment (M)", actions.contour);
    this.save = button("Save contour", "Save the contour as CSV", actions.saveContour);
    this.values = MEASURES.map(() => element("b"));
    this.numbers = MEASURES.map(([heading, , , title], i) => element("span", { title }, `${heading} `, this.values[i]));
    this.note = element("i");
    this.readout = element("div", { className: "sf-measures", role: "status" }, ...this.numbers, this.note);
    const naming = element("div", { className: "sf-label-group" }, this.text, this.tier, this.submit);
    const contour = element("div", { className: "sf-label-group" }, this.contour, this.save);
    parent.append(element("div", { className: "sf-label-bar" }, naming, contour, this.readout));
  }

  /** Show the last numbers, faded unless they are for this selection. */
  showNumbers(measured, { isCurrent }) {
    this.readout.ariaBusy = String(!isCurrent);
    MEASURES.forEach(([, name, worded], i) => {
      this.numbers[i].hidden = measured?.[name] === null;
      this.values[i].textContent = measured?.[name] == null ? "…" : worded(measured[name]);
    });
    this.note.textContent = measured?.note ?? "";
    this.save.disabled = !isCurrent || measured.peak_freq === null;
  }

  showContour(isOn) {
    this.contour.ariaPressed = String(isOn);
    this.save.hidden = !isOn;
  }

  /** Offer to change the label that is `active`, or to add one. */
  showLabel(active, tiers) {
    const tier = active?.tier ?? this.tier.value;
    if (String(tiers) !== this.offered) {
      this.tier.replaceChildren(...tiers.map((name) => new Option(name || "No tier", name)));
      this.offered = String(tiers);
    }
    if (tiers.includes(tier)) this.tier.value = tier;
    this.tier.hidden = !tiers.some(Boolean);
    this.submit.textContent = active ? "Change label" : "Add label";
    if (active !== this.active) this.text.value = active?.label ?? "";
    this.active = active;
  }

  focus() {
    this.text.focus();
    this.text.select();
  }
}
