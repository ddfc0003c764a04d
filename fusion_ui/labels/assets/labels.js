// The viewer's add-on for measuring and labelling. It joins the book, the bar and the table.

import { Bar } from "./bar.js";
import { edgesOf, isMeasurementOf, listedEdges, sameEdges } from "./book.js";
import { Exchange } from "./exchange.js";
import { keeperOf } from "./keeping.js";
import { Panel } from "./panel.js";
import { Table } from "./table.js";
import { button, counted, element } from "./words.js";

document.head.append(element("link", { rel: "stylesheet", href: new URL("labels.css", import.meta.url) }));

export default (viewer) => new Labels(viewer);

class Labels {
  constructor(viewer) {
    // The active label was chosen by the user, and follows the selection's edges.
    Object.assign(this, { viewer, keeper: null, data: null, activeId: null, shown: [], delivered: null });
    Object.assign(this, { isMeasuring: false, showsContour: false, isDragging: false });
    const actions = this.actions();
    this.exchange = new Exchange(this);
    this.bar = new Bar(viewer.slots.selection, actions);
    this.table = new Table(actions);
    this.panel = new Panel(viewer.slots.below, this.table, actions);
    viewer.slots.menu.append(button("Open labels…", "A Praat TextGrid, a Raven table, Audacity labels or CSV", actions.open));
    viewer.on("selection", (selection, cause) => this.book && this.onSelection(selection, cause));
    viewer.on("label", (label) => this.activate(label));
    this.addKeys(actions);
  }

  get book() {
    return this.keeper?.book;
  }

  get active() {
    return this.book.byId.get(this.activeId) ?? null;
  }

  receive(data) {
    const isNews = data.mirror.stamp !== this.data?.mirror.stamp;
    const keeper = keeperOf(data.shelf);
    this.data = data;
    if (keeper !== this.keeper) this.turnTo(keeper);
    if (!isNews) return;
    keeper.hear(data.mirror);
    keeper.book.useRate(data.rate);
    if (data.mirror.problem) this.warn(data.mirror.problem);
    this.exchange.hear(data.reply);
    if (data.delivery && data.delivery.id !== this.delivered && !this.exchange.errand) {
      this.delivered = data.delivery.id;
      this.exchange.open(new File([data.delivery.content], data.delivery.name));
    }
    this.draw();
    // This also repeats whatever a dropped connection has swallowed.
    if (keeper.isBehind || this.exchange.errand || this.needsNumbers) this.request();
  }

  state() {
    if (!this.keeper) return null;
    const { keeper, table, viewer } = this;
    return {
      recording: this.data.recording,
      selection: viewer.selection && listedEdges(viewer.selection),
      changes: keeper.changes(),
      wantsLabels: keeper.wantsLabels,
      rows: this.isMeasuring ? table.places.map((place) => table.labels[place].id) : [],
      errand: this.exchange.errand,
      delivered: this.delivered,
    };
  }

  close() {
    // The next page's add-on may have taken the keeper over already.
    if (this.keeper && this.keeper.listener === this.listener) this.keeper.listener = null;
  }

  request() {
    this.viewer.request();
  }

  say(text, ...controls) {
    this.panel.say(text, controls, { isWarning: false });
  }

  warn(text, ...controls) {
    this.panel.say(text, controls, { isWarning: true });
  }

  get needsNumbers() {
    const { selection } = this.viewer;
    if (selection && !this.isDragging && !isMeasurementOf(this.data.selected, selection)) return true;
    return this.isMeasuring && !this.data.mirror.problem && this.table.unmeasured.length > 0;
  }

  turnTo(keeper) {
    this.close();
    this.listener = keeper.listener = () => {
      if (!this.exchange.errand) this.say("");
      this.draw();
      this.request();
    };
    Object.assign(this, { keeper, activeId: null });
    this.exchange.errand = null;
    this.panel.find.value = "";
    this.say("");
  }

  actions() {
    const viewer = this.viewer;
    const redrawn = (change) => () => {
      change();
      this.draw();
      if (this.needsNumbers) this.request();
    };
    return {
      label: (text, tier) => this.labelSelection(text, tier),
      choose: (label) => this.jumpTo(label),
      edit: (id, changes) => this.edit(id, changes),
      remove: (label) => this.remove([label]),
      clear: () => this.remove(this.shown),
      undo: () => this.afterTravel(this.book.undo()),
      redo: () => this.afterTravel(this.book.redo()),
      refuse: (text) => this.warn(text),
      open: () => this.exchange.choose(),
      save: (kind) => this.exchange.save(kind),
      saveContour: () => this.exchange.save("contour"),
      contour: redrawn(() => (this.showsContour = !this.showsContour)),
      measure: redrawn(() => (this.isMeasuring = !this.isMeasuring)),
      filtered: redrawn(() => {}),
      scrolled: () => this.needsNumbers && this.request(),
      leave: () => viewer.focus(),
      topFreq: () => this.data.rate / 2,
    };
  }

  addKeys(actions) {
    const add = (keys, does, run) => this.viewer.addKey({ keys, does, run: () => this.book && run() });
    add(["Enter"], "Label the selection, or the chosen point", () => this.beginLabel());
    add(["n"], "Next label", () => this.step(1));
    add(["Shift+n"], "Previous label", () => this.step(-1));
    add(["t"], "Go to the table of labels; ↑ and ↓ move in it", () => this.table.focus(this.active ?? this.shown[0]));
    add(["Delete", "Backspace"], "Delete the chosen label", () => this.active && this.remove([this.active]));
    add(["m"], "Draw the selection's contour", actions.contour);
    add(["Ctrl+z"], "Undo a change to the labels", actions.undo);
    add(["Ctrl+Shift+z", "Ctrl+y"], "Redo it", actions.redo);
    add(["Ctrl+s"], "Save the labels", () => this.panel.save.click());
    add(["Ctrl+o"], "Open labels", actions.open);
  }

  draw() {
    const { book, active, data } = this;
    this.shown = this.panel.filter(book.labels);
    this.viewer.setLabels(this.shown, active);
    this.panel.show(this.keeper, this.shown, data.formats, this.isMeasuring);
    this.table.show(this.shown, active, this.isMeasuring ? data.rows : null, data.rate);
    this.bar.showLabel(active, book.tiers);
    this.drawNumbers();
  }

  drawNumbers() {
    const isCurrent = isMeasurementOf(this.data.selected, this.viewer.selection);
    this.bar.showNumbers(this.data.selected, { isCurrent });
    this.bar.showContour(this.showsContour);
    this.viewer.setContour(isCurrent && this.showsContour ? this.data.contour : null);
  }

  onSelection(selection, cause) {
    const { active } = this;
    this.isDragging = cause === "dragging";
    if (active && selection && cause === "adjusted") this.book.edit(active.id, edgesOf(selection));
    else if (active && !this.isDragging && !(selection && sameEdges(selection, active))) this.activate(null);
    this.drawNumbers();
  }

  activate(label) {
    this.activeId = label?.id ?? null;
    this.draw();
    this.table.scrollTo(label);
  }

  jumpTo(label) {
    const isOutside = label.start > this.data.duration;
    this.viewer.select(isOutside ? null : edgesOf(label));
    if (!isOutside) this.viewer.reveal(edgesOf(label));
    this.activate(label);
  }

  step(direction) {
    const { shown, viewer } = this;
    const time = viewer.selection?.start ?? viewer.point?.[0];
    const place = shown.indexOf(this.active);
    let next;
    if (place >= 0) next = shown[place + direction];
    else if (direction > 0) next = shown.find((label) => label.start >= (time ?? viewer.view.start));
    else next = shown.findLast((label) => label.start < (time ?? viewer.view.end));
    if (next) this.jumpTo(next);
  }

  beginLabel() {
    const { selection, point } = this.viewer;
    if (!selection && point) this.viewer.select(edgesOf({ start: point[0], end: point[0] }));
    if (this.viewer.selection) this.bar.focus();
  }

  labelSelection(text, tier) {
    const { book, viewer, active } = this;
    if (active) {
      // The field shows a line break as nothing, and an untouched text must keep it.
      book.edit(active.id, { label: text === active.label.replaceAll("\n", "") ? active.label : text, tier });
    } else if (book.labels.length >= this.data.limits.labels) {
      this.warn(`A sound may have ${counted(this.data.limits.labels)}. Delete some first.`);
    } else if (viewer.selection) {
      this.panel.find.value = this.bar.text.value = "";
      book.add(book.missing([{ ...edgesOf(viewer.selection), label: text, tier }]));
      this.table.scrollTo(book.byId.get(book.lastId));
    }
    viewer.focus();
  }

  edit(id, changes) {
    const before = this.book.byId.get(id);
    this.book.edit(id, changes);
    const after = this.book.byId.get(id);
    if (after && !sameEdges(before, after)) this.jumpTo(after);
  }

  remove(labels) {
    const { active, viewer } = this;
    this.book.remove(labels);
    if (active && !this.active) viewer.select(null);
    this.say(`Deleted ${counted(labels.length)}. Undo brings ${labels.length === 1 ? "it" : "them"} back.`);
    viewer.focus();
  }

  /** After undo or redo, show the one label that came back, and keep the keys alive. */
  afterTravel(returned) {
    if (returned?.length === 1) this.jumpTo(returned[0]);
    const focused = document.activeElement;
    if (focused.disabled || !this.viewer.root.contains(focused)) this.viewer.focus();
  }
}
