// What lies over the heatmaps: titles, legend, crosshair, readout and playhead.
// They are plain elements, because asking Plotly to redraw at each mouse move would lag.

import { CONFIG, formatWithin, noteName } from "./axes.js";

const PANEL = `<div class="sf-title"><b></b><span class="sf-level"></span></div>
  <i class="sf-across" hidden></i><i class="sf-upright" hidden></i>
  <i class="sf-playhead" hidden></i><i class="sf-chosen" hidden></i>`;
const HINT = "Drag to zoom, click to choose a point";

function place(element, across, up) {
  element.hidden = ![across, up].every((share) => share === null || (share >= 0 && share <= 1));
  if (across !== null) element.style.left = `${across * 100}%`;
  if (up !== null) element.style.bottom = `${up * 100}%`;
}

function legend({ min, max, colors }) {
  const [low, bar, high] = ["span", "i", "span"].map((tag) => document.createElement(tag));
  low.textContent = `${Math.round(min)}`.replace("-", "−");
  high.textContent = `${Math.round(max)} dB`.replace("-", "−");
  bar.style.background = `linear-gradient(to right, ${colors})`;
  return [low, bar, high];
}

export class Overlay {
  constructor(root, heatmaps, onChoose) {
    Object.assign(this, { root, heatmaps });
    this.layer = root.querySelector(".sf-overlay");
    const stage = root.querySelector(".sf-stage");
    stage.addEventListener("pointermove", (event) => this.hover(heatmaps.pointAt(event)));
    stage.addEventListener("pointerleave", () => this.hover(null));
    stage.addEventListener("pointerdown", (down) => {
      root.focus({ preventScroll: true });
      const isSecondPress = this.pendingClick;
      this.pendingClick = clearTimeout(this.pendingClick);
      // Plotly covers the page during a press, so the release arrives at the window.
      const release = (up) => {
        const [point, panel] = [heatmaps.pointAt(down), heatmaps.panelAt(down)];
        const isClick = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 4;
        if (!point || !isClick || isSecondPress || up.pointerId !== down.pointerId || down.button) return;
        this.pendingClick = setTimeout(() => {
          this.pendingClick = null;
          onChoose(point, panel);
        }, CONFIG.doubleClickDelay);
      };
      addEventListener("pointerup", release, { once: true });
    });
  }

  draw(chosen) {
    const { boxes, shown, pictures } = this.heatmaps;
    this.chosen = chosen;
    this.layer.replaceChildren(
      ...boxes.map((box, index) => {
        const panel = Object.assign(document.createElement("div"), { className: "sf-panel", innerHTML: PANEL });
        for (const side of ["left", "top", "width", "height"]) panel.style[side] = `${box[side]}px`;
        panel.querySelector("b").textContent = shown[index].title;
        if (chosen) place(panel.querySelector(".sf-chosen"), ...this.heatmaps.sharesOf(chosen));
        return panel;
      }),
    );
    const scales = [pictures.scale, ...(shown.some((panel) => panel.isDifference) ? [pictures.differenceScale] : [])];
    this.root.querySelector(".sf-legends").replaceChildren(...scales.flatMap(legend));
    this.hover(this.hovered);
    this.movePlayhead(this.playhead);
  }

  // With no pointer, as on a phone, the readout stays on the chosen point.
  hover(hovered) {
    const { shown, pictures, view } = this.heatmaps;
    if (!view) return;
    this.hovered = hovered;
    const isInView = this.chosen && this.heatmaps.sharesOf(this.chosen).every((share) => share >= 0 && share <= 1);
    const point = hovered ?? (isInView ? this.chosen : null);
    const [across, up] = hovered ? this.heatmaps.sharesOf(hovered) : [-1, -1];
    const hidden = pictures.panels.filter((panel) => !panel.shown);
    const levels = (panel) => [
      ...hidden.map((other) => `${other.title} ${this.heatmaps.levelText(other, point)} ·`),
      this.heatmaps.levelText(panel, point),
    ];
    [...this.layer.children].forEach((panel, index) => {
      place(panel.querySelector(".sf-upright"), across, null);
      place(panel.querySelector(".sf-across"), null, up);
      panel.querySelector(".sf-level").textContent = point ? levels(shown[index]).join(" ") : "";
    });
    const parts = point && [
      `${formatWithin(point[0], view.end - view.start)} s`,
      `${formatWithin(point[1], view.high - view.low)} Hz`,
      noteName(point[1]),
    ];
    const readout = this.root.querySelector(".sf-readout");
    readout.textContent = parts ? parts.filter(Boolean).join(" · ") : this.heatmaps.dragMode === "zoom" ? HINT : "";
    readout.classList.toggle("sf-hint", !parts);
  }

  movePlayhead(time) {
    this.playhead = time;
    const across = time == null || !this.heatmaps.view ? -1 : this.heatmaps.sharesOf([time, 0])[0];
    for (const line of this.layer.querySelectorAll(".sf-playhead")) place(line, across, null);
  }
}
