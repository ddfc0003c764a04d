// The linked panels: their frames, axes and waveforms. Plotly takes too long to redraw at each move
// of the hand, so until the view has come to rest a canvas previews the pictures that are here.

import { element, freshContext, setPixels } from "./dom.js";
import { Projection } from "./geometry.js";
import { Heatmaps } from "./heatmaps.js";
import { arrange } from "./layout.js";
import { drawSemitones } from "./notes.js";
import { Picture, cssColor } from "./picture.js";
import { frequencyAxis, labelWidth, partOfBand, timeTicks } from "./ticks.js";
import { drawWaveform } from "./waveform.js";

const PANEL = `<div class="sf-title"><b></b><span class="sf-level"></span></div>
  <canvas class="sf-canvas"></canvas>
  <div class="sf-waveform"><canvas></canvas><i class="sf-selected-span" hidden></i></div>
  <canvas class="sf-strips"></canvas><div class="sf-strip-titles"></div>
  <button data-do="tallWaveform" class="sf-stretch" tabindex="-1" aria-hidden="true" title="A taller or lower waveform (H)">↕</button>
  <div class="sf-frequencies"></div><span class="sf-frequency-title"></span>
  <div class="sf-times"></div><span class="sf-time-title">Time (s)</span>
  <div class="sf-clipped"><i class="sf-selected" hidden></i></div>
  <i class="sf-across" hidden></i><i class="sf-upright" hidden></i>
  <i class="sf-playhead" hidden></i><i class="sf-chosen" hidden></i>`;
const KEPT_SHEETS = 4;
const LOWEST_WITH_TITLE = 105; // a lower panel's axis names only its unit
const LOWEST_WITH_BAND = 250;
const TITLE_WIDTH = 17;

export class Panels {
  sheets = []; // each is one answer's pictures and waveform; the newest is last, and on top
  elements = [];
  strips = null; // what an add-on draws under the waveform
  isWaveformTall = false;
  backdrop = null; // the overview's image and bounds, shown blurred where no sheet has come yet

  constructor(stage, marks, onView) {
    Object.assign(this, { stage, marks, heatmaps: new Heatmaps(stage.querySelector(".sf-plot"), onView) });
  }

  get newest() {
    return this.sheets.at(-1);
  }

  // With `isContinued`, the earlier pictures stay beside the new ones, in the new colours.
  add(pictures, waveform, { isContinued }) {
    const all = pictures.panels.map((panel) => new Picture(panel, pictures));
    const shown = all.filter((each) => each.shown);
    const isAlike = (sheet) => sheet.grid === pictures.grid && sheet.shown.length === shown.length;
    const earlier = isContinued ? this.sheets.filter(isAlike).slice(1 - KEPT_SHEETS) : [];
    for (const sheet of earlier) sheet.shown.forEach((picture, index) => picture.colorBy(shown[index].scale));
    this.sheets = [...earlier, { ...pictures, waveform, shown, hidden: all.filter((each) => !each.shown) }];
  }

  arrange(width, height, { compact }) {
    const { shown, stacked, grid } = this.newest;
    const titles = this.strips?.titles ?? [];
    const strips = titles.reduce((sum, title) => sum + title.height, 0);
    this.layout = arrange({ count: shown.length, stacked, compact, grid, width, height, strips, isWaveformTall: this.isWaveformTall });
    const { places, size, waveform } = this.layout;
    if (places.length !== this.elements.length) {
      this.elements = places.map(() => element("div", { className: "sf-panel", innerHTML: PANEL }));
      this.stage.querySelector(".sf-panels").replaceChildren(...this.elements);
    }
    setPixels(this.stage, { height: this.layout.height });
    places.forEach(({ left, top, isFirstInRow, isLastInColumn, isInLastRow }, index) => {
      const panel = this.elements[index];
      setPixels(panel, { left, top, width: size[0], height: size[1] });
      panel.style.setProperty("--waveform", `${isLastInColumn ? waveform : 0}px`);
      panel.style.setProperty("--strips", `${isLastInColumn ? strips : 0}px`);
      panel.querySelector(".sf-strip-titles").replaceChildren(...(isFirstInRow && isInLastRow ? titles.map(stripTitle) : []));
      panel.querySelector(".sf-stretch").hidden = !(isFirstInRow && isInLastRow && waveform);
      panel.classList.toggle("sf-leftmost", isFirstInRow);
      panel.classList.toggle("sf-lowest", isLastInColumn);
      panel.querySelector(".sf-time-title").hidden = !(isFirstInRow && isInLastRow);
      Object.assign(panel.querySelector(".sf-title b"), { textContent: shown[index].title, title: shown[index].title });
    });
  }

  // Hand the view to Plotly.
  settle(view) {
    return this.heatmaps.draw(this.newest, view, this.layout);
  }

  paint(view, bounds) {
    const [width, height] = this.layout.size;
    const projection = (this.projection = new Projection(view, this.newest.grid, width, height));
    const marks = this.marks.paint(projection);
    const isPreview = !this.heatmaps.shows(this.newest, view, this.layout);
    this.stage.classList.toggle("sf-previewing", isPreview);
    const times = timeTicks(view, width);
    const frequencies = frequencyAxis(view, projection.grid, height, height > 200 ? 32 : 20);
    const isCrowded = frequencies.ticks.some(({ text }) => labelWidth(text) > this.layout.margin - TITLE_WIDTH);
    this.stage.classList.toggle("sf-crowded", isCrowded);
    const title = frequencies.title + (height < LOWEST_WITH_BAND ? "" : partOfBand(view, bounds));
    this.elements.forEach((panel, index) => {
      const context = freshContext(panel.querySelector(".sf-canvas"), width, height);
      if (isPreview) this.paintPreview(context, index);
      if (projection.grid === "log") drawSemitones(context, projection);
      if (marks) context.drawImage(marks, 0, 0, width, height);
      const { isFirstInRow, isLastInColumn } = this.layout.places[index];
      const down = frequencies.ticks.map(({ value, text }) => tick(isFirstInRow ? text : "", { top: projection.y(value) }));
      const across = times.map(({ value, text }) => tick(text, { left: projection.x(value) }));
      panel.querySelector(".sf-frequencies").replaceChildren(...down);
      panel.querySelector(".sf-times").replaceChildren(...(isLastInColumn ? across : []));
      panel.querySelector(".sf-frequency-title").textContent = isCrowded || height < LOWEST_WITH_TITLE ? frequencies.unit : title;
      if (isLastInColumn && this.layout.waveform) this.paintWaveform(panel.querySelector(".sf-waveform canvas"));
      if (isLastInColumn && this.layout.strips) this.paintStrips(panel.querySelector(".sf-strips"));
    });
  }

  paintPreview(context, index) {
    const { projection } = this;
    const { scale, isDifference } = this.newest.shown[index];
    context.fillStyle = cssColor(scale.colors, isDifference ? 128 : 0);
    context.fillRect(0, 0, projection.width, projection.height);
    if (this.backdrop && !isDifference) this.paintBackdrop(context);
    for (const { shown } of this.sheets) shown[index].preview(context, projection);
  }

  paintBackdrop(context) {
    const { projection, backdrop: { image, bounds } } = this;
    const whole = new Projection(bounds, projection.grid, image.width, image.height);
    const { start, end, low, high } = projection.view;
    const [left, top] = [whole.x(start), whole.y(high)];
    Object.assign(context, { imageSmoothingEnabled: true, globalAlpha: 0.6 });
    context.drawImage(image, left, top, whole.x(end) - left, whole.y(low) - top, 0, 0, projection.width, projection.height);
    context.globalAlpha = 1;
  }

  paintWaveform(canvas) {
    const { projection, layout } = this;
    const context = freshContext(canvas, projection.width, layout.waveform);
    for (const { waveform } of this.sheets) drawWaveform(context, waveform, projection, 0, layout.waveform);
    this.marks.drawLines(context, projection, layout.waveform);
  }

  paintStrips(canvas) {
    const context = freshContext(canvas, this.projection.width, this.layout.strips);
    context.fillStyle = getComputedStyle(canvas).color;
    this.strips.paint(context, this.projection);
  }

  // The sheet to read a time from.
  sheetAt(time) {
    return this.sheets.findLast(({ view }) => time >= view.start && time <= view.end) ?? this.newest;
  }

  // What lies under a pointer: a panel's "picture", its "time" axis with the waveform, or its
  // "frequency" axis. Returns the panel's index, that part, and the pixel in the panel; or null.
  // The strips count as the time axis, with `onStrips`, the pixel from their corner.
  locate(event) {
    const [width, height] = this.layout?.size ?? [];
    for (const [index, place] of this.layout?.places.entries() ?? []) {
      const [x, y] = this.pixelOf(event, index);
      const [isAcross, isDown] = [x >= 0 && x <= width, y >= 0 && y <= height];
      const found = (part) => ({ index, part, pixel: [x, y] });
      if (isAcross && isDown) return found("picture");
      if (isAcross && place.isLastInColumn && y > height && y <= height + this.layout.foot) {
        const down = y - height - this.layout.waveform;
        return { ...found("time"), onStrips: down >= 0 && down < this.layout.strips && [x, down] };
      }
      if (isDown && place.isFirstInRow && x < 0) return found("frequency");
    }
    return null;
  }

  pixelOf({ clientX, clientY }, index) {
    const [stage, place] = [this.stage.getBoundingClientRect(), this.layout.places[index]];
    return [clientX - stage.left - place.left, clientY - stage.top - place.top];
  }
}

function stripTitle({ name, height, isChosen }) {
  const made = element("div", { textContent: name, title: name, ariaCurrent: isChosen });
  setPixels(made, { height });
  return made;
}

function tick(text, place) {
  const made = element("i", {}, element("span", { textContent: text }));
  setPixels(made, place);
  return made;
}
