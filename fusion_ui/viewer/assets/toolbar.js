// The toolbar, its menus and the colour legend. The buttons' commands are in commands.js.

import { element } from "./dom.js";
import { colorStops } from "./picture.js";
import { minus } from "./text.js";

export class Toolbar {
  constructor(viewer, signal) {
    const { root } = viewer;
    Object.assign(this, { viewer, root, speed: root.querySelector(".sf-tools select") });
    this.menus = [];
    this.speed.addEventListener("change", () => {
      viewer.listening.player.setSpeed(parseFloat(this.speed.value), this.speed.value.endsWith("at pitch"));
      if (!viewer.keyboard.usesTab) viewer.focus();
    });
    for (const menu of root.querySelectorAll(".sf-menu")) this.addMenu(menu);
    const closeOthers = ({ target }) => this.menus.forEach((menu) => menu.contains(target) || this.setOpen(menu, false));
    for (const type of ["pointerdown", "focusin"]) document.addEventListener(type, closeOthers, { signal });
  }

  addMenu(menu) {
    const [opener, list] = menu.children;
    opener.addEventListener("click", () => this.setOpen(menu, list.hidden));
    list.addEventListener("click", ({ target }) => target.closest("button") && this.closeMenus());
    this.menus.push(menu);
  }

  setOpen(menu, isOpen) {
    const [opener, list] = menu.children;
    [opener.ariaExpanded, list.hidden] = [isOpen, !isOpen];
  }

  // Returns whether one was open.
  closeMenus() {
    const open = this.menus.find((menu) => !menu.lastElementChild.hidden);
    if (open?.contains(document.activeElement)) open.firstElementChild.focus();
    if (open) this.setOpen(open, false);
    return Boolean(open);
  }

  button(command) {
    return this.root.querySelector(`[data-do=${command}]`);
  }

  // Show what a message offers.
  offer(message, previous) {
    const isNew = (...names) => names.some((name) => JSON.stringify(message[name]) !== JSON.stringify(previous?.[name]));
    if (isNew("speeds", "speedsAtPitch", "naturalSpeed")) this.offerSpeeds(message);
    if (isNew("layouts", "layout")) this.offerLayouts(message);
    this.button("save").hidden = !message.canSave;
    this.button("phrase").hidden = !message.phrase;
    this.button("fit").hidden = !message.fusableSpan;
    this.root.querySelector(".sf-notice").hidden = !message.notice;
    this.root.querySelector(".sf-notice span").textContent = message.notice;
  }

  offerSpeeds({ speeds, speedsAtPitch, naturalSpeed }) {
    const label = (each) => (each === 0.75 ? "3/4×" : each < 1 ? `1/${Math.round(1 / each)}×` : `${each}×`);
    const group = (label, options) => element("optgroup", { label }, ...options);
    const atPitch = [new Option("1×", 1), ...speedsAtPitch.map((each) => new Option(label(each), `${each} at pitch`))];
    const onTape = (kept, suffix) => kept.map((each) => new Option(label(each) + suffix, each));
    if (!speedsAtPitch.length) this.speed.replaceChildren(group("As on tape", onTape(speeds, "")));
    else this.speed.replaceChildren(group("At the same pitch", atPitch), group("As on tape", onTape(speeds.filter((each) => each !== 1), " tape")));
    this.speed.value = naturalSpeed;
    this.viewer.listening.player.setSpeed(naturalSpeed);
  }

  offerLayouts({ layouts, layout: current }) {
    const menu = this.root.querySelector(".sf-layout");
    const buttons = Object.entries(layouts).map(([layout, textContent]) =>
      element("button", { textContent, ariaPressed: layout === current, onclick: () => this.viewer.request({ layout }) }),
    );
    menu.hidden = !buttons.length;
    menu.lastElementChild.replaceChildren(...buttons);
  }

  showLegends({ scale, differenceScale, shown }) {
    const scales = [scale, ...(shown.some((picture) => picture.isDifference) ? [differenceScale] : [])];
    for (const place of this.root.querySelectorAll(".sf-legends")) place.replaceChildren(...scales.map(legend));
  }

  // Called many times a second during playback, so it writes only what has changed.
  showState() {
    const { listening, gestures, navigator, message, snaps, fullScreen, selection } = this.viewer;
    const { playing, loop } = listening.player;
    const pressed = {
      loop,
      loopSelection: loop,
      phrase: this.viewer.phrase.isWanted,
      runOn: listening.runsOn,
      bandOnly: Boolean(listening.band),
      snap: snaps,
      smooth: message.smooth,
      tallWaveform: this.viewer.panels.isWaveformTall,
      fullScreen: fullScreen.isOn,
      ...Object.fromEntries(["select", "zoom", "pan"].map((mode) => [mode, mode === gestures.mode])),
    };
    const isInstant = !listening.selection;
    const disabled = {
      undo: !navigator.past.length,
      redo: !navigator.future.length,
      bandOnly: isInstant || selection.low === null,
      loopSelection: isInstant,
      zoomToSelection: isInstant,
      saveWav: isInstant,
    };
    const state = JSON.stringify([pressed, disabled, playing, listening.tooltip]);
    if (state === this.shown) return;
    this.shown = state;
    for (const [command, value] of Object.entries(pressed)) this.button(command).ariaPressed = value;
    // Not `disabled`, which would drop the focus from a button that has just been used up.
    for (const [command, value] of Object.entries(disabled)) this.button(command).ariaDisabled = value;
    const textContent = playing ? "Pause" : "Play";
    const [main, beside] = this.root.querySelectorAll(".sf-play");
    Object.assign(main, { textContent, title: listening.tooltip });
    Object.assign(beside, { textContent, title: listening.tooltip, ariaLabel: `${textContent} the selection` });
  }
}

function legend({ min, max, colors }) {
  const bar = element("i");
  bar.style.background = `linear-gradient(to right, ${colorStops(colors)})`;
  return element("span", {}, element("span", {}, minus(Math.round(min))), bar, element("span", {}, minus(`${Math.round(max)} dB`)));
}
