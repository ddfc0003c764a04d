// What moves over the panels without repainting them: crosshair, readout, selection and playhead.

import { setPixels } from "./dom.js";
import { duration } from "./geometry.js";
import { rectangle } from "./marks.js";
import { formatWithin, hertzText, noteText, sizeText } from "./text.js";

export class Overlay {
  hovered = null; // the panel's index and the pixel under a mouse
  draft = null; // the box that is being dragged out to zoom into
  playhead = null;

  constructor(viewer, readout) {
    Object.assign(this, { viewer, readout, panels: viewer.panels });
  }

  // The [second, hertz] at a pixel of a panel, and whether it has snapped to a peak.
  read({ index, pixel }) {
    const { projection } = this.panels;
    const point = [projection.time(pixel[0]), projection.hertz(pixel[1])];
    const peak = this.viewer.snaps ? this.panels.sheetAt(point[0]).shown[index]?.nearestPeak(point) : null;
    return { point: peak ? [point[0], peak] : point, isPeak: Boolean(peak) };
  }

  hover(hovered) {
    this.hovered = hovered;
    this.paint();
  }

  paint() {
    const { projection, elements } = this.panels;
    if (!projection) return;
    const { selection, point, message, gestures } = this.viewer;
    const chosen = point && message.clicksSeek && projection.holds(point) ? point : null;
    const hovered = this.hovered && this.read(this.hovered);
    const box = this.draft ?? selection;
    // With no pointer, as on a phone, the readout stays on the chosen point.
    const reading = hovered ?? (chosen && { point: chosen, isPeak: false });
    elements.forEach((panel, index) => {
      const part = (name) => panel.querySelector(`.sf-${name}`);
      place(part("upright"), hovered && { left: projection.x(hovered.point[0]) });
      place(part("across"), hovered && { top: projection.y(hovered.point[1]) });
      place(part("chosen"), chosen && { left: projection.x(chosen[0]), top: projection.y(chosen[1]) });
      const { left, right, top, bottom } = box ? rectangle(box, projection) : {};
      place(part("selected"), box && { left, top, width: right - left, height: bottom - top });
      place(part("selected-span"), box && { left, width: right - left });
      part("level").textContent = reading ? this.levelsText(index, reading.point) : "";
    });
    const text = box && gestures.isDrawing ? sizeText(box) : reading && this.pointText(reading);
    this.readout.textContent = text ?? gestures.hint;
    this.readout.classList.toggle("sf-hint", !text);
    this.viewer.tracks.read(reading?.point[0], this.hovered?.index);
    this.movePlayhead(this.playhead);
  }

  pointText({ point: [time, hertz], isPeak }) {
    const { view } = this.panels.projection;
    const frequency = isPeak ? `peak ${hertzText(hertz)}` : `${formatWithin(hertz, Math.min(view.high - view.low, 10 * hertz + 1))} Hz`;
    return [`${formatWithin(time, duration(view))} s`, frequency, noteText(hertz)].filter(Boolean).join(" · ");
  }

  levelsText(index, point) {
    const { shown, hidden } = this.panels.sheetAt(point[0]);
    return [...hidden.map((other) => `${other.title} ${other.levelText(point)} ·`), shown[index].levelText(point)].join(" ");
  }

  movePlayhead(time) {
    this.playhead = time;
    const { projection, elements } = this.panels;
    const isInView = projection && time !== null && time >= projection.view.start && time <= projection.view.end;
    for (const panel of elements) place(panel.querySelector(".sf-playhead"), isInView && { left: projection.x(time) });
  }
}

function place(target, sides) {
  target.hidden = !sides;
  if (sides) setPixels(target, sides);
}
