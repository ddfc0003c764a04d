// The viewer's add-on for measuring and labelling. It joins the parts, and shows the sound's document.

import { Bar } from "./bar.js";
import { editTiers } from "./dialogs.js";
import { edgesOf, listedEdges, sameEdges } from "./document.js";
import { Editor } from "./editor.js";
import { events, keeperOf } from "./keeper.js";
import { Messages } from "./messages.js";
import { RowNumbers, isMeasurementOf } from "./numbers.js";
import { Opening } from "./opening.js";
import { Panel } from "./panel.js";
import { Saving } from "./saving.js";
import { Strips } from "./strips.js";
import { Table } from "./table.js";
import { boundariesOf } from "./tiers.js";
import { button, element, measuresFor } from "./words.js";

/** @import { Keeper } from "./keeper.js" */
/** @import { TierId } from "./tiers.js" */
/** @import { Edges, Label, OpenedFile, PageData, Viewer } from "./types.js" */

document.head.append(element("link", { rel: "stylesheet", href: new URL("labels.css", import.meta.url) }));

/** @param {Viewer} viewer */
export default function (viewer) {
  /** @type {Labels | undefined} */
  let labels;
  return {
    receive: (/** @type {PageData} */ data) => (labels ??= new Labels(viewer, data)).receive(data),
    state: () => labels?.state() ?? null,
    close: () => labels?.lifetime.abort(),
  };
}

class Labels {
  lifetime = new AbortController();
  /** @type {Keeper[]} Of the sound on show, and of the visitor's others. */
  keepers = [];
  /** @type {Label[]} */
  shown = [];
  isMeasuring = false;
  showsContour = false;
  isDragging = false;

  /**
   * @param {Viewer} viewer
   * @param {PageData} data
   */
  constructor(viewer, data) {
    this.viewer = viewer;
    this.data = data;
    this.messages = new Messages(() => viewer.focus());
    this.opening = new Opening(viewer.root, this.messages, () => this.data.limits);
    this.saving = new Saving(this.messages, () => this.data.formats);
    this.numbers = new RowNumbers(() => this.draw(), (why) => {
      this.isMeasuring = false;
      this.messages.refuse(`Not measured. ${why}`);
      this.draw();
    });
    this.strips = this.stripsFor(keeperOf(soundOnShow(data)));
    const actions = this.actions();
    this.bar = new Bar(viewer.slots, actions);
    this.table = new Table(actions);
    this.panel = new Panel(viewer, this.table, actions);
    viewer.root.append(this.messages.root);
    viewer.slots.menu.append(
      element("hr"),
      button("Open labels…", "A Praat TextGrid, a Raven table, Audacity labels or another tool’s table", actions.open),
      button("Tiers…", "Add, rename, move and remove tiers", actions.tiers));
    viewer.on("selection", (selection, cause) => this.onSelection(selection, cause));
    viewer.on("label", (label) => this.editor.activate(label));
    this.addKeys(actions);
    events.addEventListener("change", () => this.onChange(), { signal: this.lifetime.signal });
    events.addEventListener("sent", () => this.onSent(), { signal: this.lifetime.signal });
  }

  get editor() {
    return this.strips.editor;
  }

  get keeper() {
    return this.editor.keeper;
  }

  /** The visitor's own files that have labels. */
  get labelled() {
    return this.keepers.filter(({ doc, sound }) => sound.number && doc.labels.length + doc.tiers.length);
  }

  /** @param {PageData} data */
  receive(data) {
    this.data = data;
    this.keepers = data.sounds.map(keeperOf);
    const keeper = keeperOf(soundOnShow(data));
    if (keeper !== this.keeper) {
      this.strips = this.stripsFor(keeper);
      this.panel.find.value = "";
      this.messages.clear();
    }
    this.editor.channel = data.channel;
    this.numbers.turnTo(data.analysis);
    for (const each of this.keepers) this.opening.takeInbox(each);
    this.draw();
    // This also repeats whatever a dropped connection has swallowed.
    if (data.analysis && !this.isDragging && this.viewer.selection && !this.isMeasured) this.viewer.request();
  }

  state() {
    const { selection } = this.viewer;
    return { sound: this.keeper.sound.id, selection: selection && listedEdges(selection), channel: this.editor.active?.channel ?? null, contour: this.showsContour };
  }

  get isMeasured() {
    const { selected } = this.data;
    return isMeasurementOf(selected, this.viewer.selection) && selected?.channel === (this.editor.active?.channel ?? null);
  }

  /** @param {Keeper} keeper */
  stripsFor(keeper) {
    const editor = new Editor(keeper, this.viewer, this.messages, this.data.limits, () => {
      this.draw();
      this.table.scrollTo(editor.active);
    });
    return new Strips(editor, () => this.beginLabel());
  }

  actions() {
    const { viewer, opening, saving, messages } = this;
    const redrawn = (/** @type {() => unknown} */ change) => () => (change(), this.draw());
    const travel = (/** @type {"undo" | "redo"} */ direction) => () => {
      this.editor.travel(direction);
      // A button that is used up would keep the keys from the pictures.
      if (!viewer.root.contains(document.activeElement) || document.activeElement?.matches(":disabled")) viewer.focus();
    };
    return {
      label: (/** @type {string} */ text, /** @type {TierId} */ tier) => {
        if (!this.editor.active) this.panel.find.value = "";
        if (this.keeper.isLoaded) this.editor.labelSelection(text, tier);
        viewer.focus();
      },
      chooseTier: (/** @type {TierId} */ tier) => this.editor.chooseTier(tier, viewer.selection),
      addBoundaries: () => (this.editor.addBoundaries(), viewer.focus()),
      removeBoundary: () => this.editor.removeBoundary(),
      choose: (/** @type {Label} */ label) => this.editor.goTo(label),
      setText: (/** @type {Label} */ label, /** @type {string} */ text) => this.editor.setText(label, text),
      setTier: (/** @type {Label} */ label, /** @type {string} */ name) => this.editor.setTierName(label, name),
      move: (/** @type {Label} */ label, /** @type {Edges} */ edges) => {
        this.editor.move(label, edges);
        this.editor.goTo(this.keeper.doc.label(label.id) ?? label);
      },
      remove: (/** @type {Label} */ label) => this.editor.remove([label]),
      clear: () => this.editor.remove(this.shown),
      undo: travel("undo"),
      redo: travel("redo"),
      tiers: () => editTiers(viewer.root, this.keeper.doc, this.data.limits.tiers, ({ id }) => this.editor.chooseTier(id)),
      open: () => opening.choose(this.keeper),
      chooseColumns: (/** @type {OpenedFile} */ file) => opening.chooseOtherColumns(this.keeper, file),
      save: (/** @type {string} */ format) => saving.labels([{ keeper: this.keeper, format }]),
      saveAllLabels: () => saving.labels(this.labelled.map((keeper) => ({ keeper, format: this.panel.formatOf(keeper) }))),
      saveMeasurements: () => saving.measurements([this.keeper]),
      saveAllMeasurements: () => saving.measurements(this.labelled),
      saveContour: () => saving.contour(this.keeper),
      contour: redrawn(() => (this.showsContour = !this.showsContour) && viewer.request()),
      measure: redrawn(() => (this.isMeasuring = !this.isMeasuring)),
      filtered: () => this.draw(),
      scrolled: () => this.askForNumbers(),
      showTable: () => viewer.slots.below.scrollIntoView({ behavior: "smooth", block: "nearest" }),
      refuse: (/** @type {string} */ text) => messages.refuse(text),
      leave: () => viewer.focus(),
      tierName: (/** @type {Label} */ { tier }) => this.keeper.doc.tier(tier)?.name ?? "",
      topFreq: () => this.keeper.sound.rate / 2,
    };
  }

  /** @param {ReturnType<Labels["actions"]>} actions */
  addKeys(actions) {
    /** @type {(keys: string[], does: string, run: () => unknown) => void} */
    const add = (keys, does, run) => this.viewer.addKey({ keys, does, run: () => void (this.keeper.isLoaded && run()) });
    const remove = () => (this.editor.active ? this.editor.remove([this.editor.active]) : this.editor.removeBoundary());
    add(["Enter"], "Label the selection, or the chosen point", () => this.beginLabel());
    add(["i"], "Insert a boundary at the chosen point, or at the selection’s edges", actions.addBoundaries);
    add(["n"], "Next label, on the same tier", () => this.step(1));
    add(["Shift+n"], "Previous label", () => this.step(-1));
    add(["t"], "Go to the table of labels; ↑ and ↓ move in it", () => this.table.focus(this.editor.active ?? this.shown[0]));
    add(["Delete", "Backspace"], "Delete the chosen label or boundary", remove);
    add(["m"], "Draw the selection's contour", actions.contour);
    add(["Ctrl+z"], "Undo a change to the labels", actions.undo);
    add(["Ctrl+Shift+z", "Ctrl+y"], "Redo it", actions.redo);
    add(["Ctrl+s"], "Save the labels", () => this.panel.save.click());
    add(["Ctrl+o"], "Open labels", actions.open);
  }

  draw() {
    const { keeper, editor, strips, data } = this;
    const { doc, active } = editor;
    const shown = (this.shown = this.panel.filter(keeper));
    const found = shown === doc.labels ? null : new Set(shown);
    const isOnShow = (/** @type {Label} */ { isElsewhere, channel }) => !isElsewhere && !(channel && data.channel && channel !== data.channel);
    strips.isFound = (label) => isOnShow(label) && (found?.has(label) ?? true);
    strips.update();
    this.viewer.setStrips(strips);
    this.viewer.setLabels(shown.filter(isOnShow), active, boundariesOf(doc, editor.tier));
    this.panel.show(keeper, shown, data.formats, this.isMeasuring);
    this.panel.showStudy(this.labelled);
    this.table.setMeasures(measuresFor(data.tracks));
    this.table.show(shown, active, this.isMeasuring ? this.numbers.known : null, doc.rate);
    this.drawBar();
    this.askForNumbers();
  }

  drawBar() {
    const { isMeasured: isCurrent, showsContour, data } = this;
    this.bar.showLabel(this.editor);
    const contour = isCurrent && showsContour ? data.contour : null;
    this.bar.showNumbers(data.selected, { measures: measuresFor(data.tracks), isCurrent, showsContour, isPitch: contour?.isPitch });
    this.viewer.setContour(contour);
  }

  askForNumbers() {
    if (this.isMeasuring) this.numbers.ask(this.keeper, this.table.unmeasured);
  }

  onChange() {
    const { editor: { active }, viewer } = this;
    this.messages.clearRefusal();
    // Undo, or another tab, may have moved the label from under the selection.
    if (active && viewer.selection && !this.isDragging && !sameEdges(active, viewer.selection)) viewer.select(edgesOf(active));
    this.draw();
  }

  onSent() {
    const refused = this.keepers.find(({ mirror }) => mirror.problem);
    if (refused) this.messages.refuse(refused.mirror.problem);
    // The file menu marks the sounds with unsaved labels.
    if (this.keepers.some(({ doc, sound }) => doc.unsaved !== sound.mirror.unsaved)) this.viewer.request();
  }

  /**
   * @param {Edges | null} selection
   * @param {string} cause
   */
  onSelection(selection, cause) {
    const { editor, strips } = this;
    const { active } = editor;
    this.isDragging = cause === "dragging";
    strips.follow(this.isDragging ? selection : null);
    if (active && selection && cause === "adjusted") editor.move(active, selection);
    else if (active && !this.isDragging && !(selection && sameEdges(selection, active))) editor.activate(null);
    this.drawBar();
  }

  /** @param {1 | -1} direction */
  step(direction) {
    const { viewer, editor: { active } } = this;
    const shown = this.shown.filter(({ tier, isElsewhere }) => !isElsewhere && (!active || tier === active.tier));
    const time = viewer.selection?.start ?? viewer.point?.[0];
    const place = active ? shown.indexOf(active) : -1;
    let next;
    if (place >= 0) next = shown[place + direction];
    else if (direction > 0) next = shown.find((label) => label.start >= (time ?? viewer.view.start));
    else next = shown.findLast((label) => label.start < (time ?? viewer.view.end));
    if (next) this.editor.goTo(next);
  }

  beginLabel() {
    const { selection, point } = this.viewer;
    if (!selection && point) this.viewer.select(edgesOf({ start: point[0], end: point[0] }));
    if (this.viewer.selection) this.bar.focus();
  }
}

/** @param {PageData} data */
const soundOnShow = ({ sounds, onShow }) => sounds.filter(({ id }) => id === onShow)[0];
