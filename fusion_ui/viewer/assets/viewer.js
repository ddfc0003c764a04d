// Holds the point and the selection, takes the server's messages, and ties the parts together.

import { pageAround } from "../../streamlit_internals/assets/page.js";
import { Tracks } from "../../tracks/assets/tracks.js";
import { Addon } from "./addon.js";
import { commandsOf } from "./commands.js";
import { Connection } from "./connection.js";
import { element } from "./dom.js";
import { FullScreen } from "./full-screen.js";
import { clamp, duration } from "./geometry.js";
import { Gestures, hasTouchScreen } from "./gestures.js";
import { Keyboard } from "./keyboard.js";
import { isPhone } from "./layout.js";
import { Listening } from "./listening.js";
import { Marks } from "./marks.js";
import { MARKUP } from "./markup.js";
import { Navigator } from "./navigator.js";
import { Overlay } from "./overlay.js";
import { Overview } from "./overview.js";
import { Panels } from "./panels.js";
import { Phrase } from "./phrase.js";
import { SelectionBar } from "./selection-bar.js";
import { Slices } from "./slices.js";
import { Toolbar } from "./toolbar.js";

const MOST_ABOVE = 370; // pixels; where the page has more above the viewer, it must be scrolled anyway
const BAR_HEIGHT = 62;
const ROOMY = 600; // with less height than this, none is kept for the selection bar
const LESSON_BELOW = 115; // kept for what a lesson says under its picture
const LESSON_SHARE = 0.47; // of a phone's height, which leaves room for the lesson's control

export class Viewer {
  point = null;
  panel = 0;
  selection = null;

  constructor(parent) {
    // Tests reach the viewer through its element.
    this.root = element("div", { className: "sf-viewer", innerHTML: MARKUP, viewer: this });
    parent.append(this.root);
    this.lifetime = new AbortController();
    const { signal } = this.lifetime;
    this.stage = this.find(".sf-stage");
    this.connection = new Connection(this.root, () => this.message && this.state());
    this.marks = new Marks();
    this.panels = new Panels(this.stage, this.marks, (view) => this.navigator.moveTo(view));
    this.navigator = new Navigator(this);
    this.overlay = new Overlay(this, this.find(".sf-readout"));
    this.gestures = new Gestures(this, this.stage);
    this.listening = new Listening(this);
    this.overview = new Overview(this.find(".sf-overview"), (span) => this.navigator.moveTo({ ...this.view, ...span }));
    this.phrase = new Phrase(this, this.find(".sf-phrase"));
    this.selectionBar = new SelectionBar(this, this.find(".sf-selection"));
    this.slices = new Slices(this.find(".sf-slices"));
    this.toolbar = new Toolbar(this, signal);
    this.fullScreen = new FullScreen(this.root, () => this.draw(), signal);
    this.keyboard = new Keyboard(this, this.find(".sf-keys"), signal);
    this.addon = new Addon(this);
    this.commands = commandsOf(this);
    for (const command of Object.values(this.commands)) this.keyboard.add(command);
    this.tracks = new Tracks(this);

    this.root.addEventListener("click", ({ target }) => this.press(target.closest("[data-do]")));
    window.addEventListener("resize", () => this.drawSoon(), { signal });
    this.resizes = new ResizeObserver(() => this.drawSoon());
    this.resizes.observe(this.find(".sf-tools"));
  }

  get view() {
    return this.navigator.view;
  }

  get isDrawn() {
    return Boolean(this.panels.projection);
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  focus() {
    this.stage.focus({ preventScroll: true });
  }

  press(button) {
    if (!button || button.ariaDisabled === "true" || !this.isDrawn) return;
    this.commands[button.dataset.do].run();
    this.paintSoon();
  }

  receive(component) {
    const [message, previous] = [this.connection.receive(component), this.message];
    if (!message) return;
    const isNewRecording = message.recording !== previous?.recording;
    const isNewEpoch = message.epoch !== previous?.epoch;
    this.message = message;
    if (!previous) this.begin(message);
    if (isNewEpoch) {
      this.gestures.release();
      this.listening.isScrolling = this.listening.isLeading = false;
      this.navigator.adopt(message.view, { isNewRecording });
      Object.assign(this, { point: message.point, selection: message.selection });
      this.selectionBar.show();
    }
    if (isNewRecording || message.channel !== previous.channel) this.listening.player.load(message.playback);
    this.toolbar.offer(message, previous);
    this.tracks.onMessage();
    if (isNewEpoch) this.listening.update();
    if (message.chunk) this.listening.player.add(message.chunk);
    if (message.overview) [this.overviewKey, this.overviewPicture] = [message.overviewKey, message.overview];
    if (message.pictures && message.picturesKey !== this.picturesKey) {
      this.picturesKey = message.picturesKey;
      this.panels.add(message.pictures, message.waveform, { isContinued: this.listening.isScrolling });
    }
    if (message.picturesKey !== this.picturesKey || message.overviewKey !== this.overviewKey) this.request();
    this.draw();
    if (isNewEpoch) this.addon.emit("selection", this.selection, "set");
    if (message.addon) this.addon.receive(message.addon);
  }

  begin({ compact, snaps }) {
    this.snaps = snaps;
    this.root.classList.toggle("sf-compact", compact);
    // A finger must be able to scroll the page.
    this.gestures.mode = hasTouchScreen() ? "pan" : compact ? "zoom" : "select";
  }

  state() {
    const { start, end, low, high } = this.listening.ahead ?? this.view;
    const size = (this.askedSize = this.panels.layout?.size);
    return {
      epoch: this.message.epoch,
      has: this.picturesKey,
      hasOverview: this.overviewKey,
      size: size && [Math.round((size[0] * (end - start)) / duration(this.view)), size[1]],
      view: [start, end, low, high],
      point: this.point,
      panel: this.panel,
      selection: this.selection,
      snaps: this.snaps,
      listen: this.listening.player.needed,
      addon: this.addon.state(),
    };
  }

  request(wishes) {
    this.connection.request(wishes);
  }

  onMoved() {
    this.listening.update();
    this.request();
  }

  choose(point, panel) {
    if (!point && !this.point) return;
    Object.assign(this, { point, panel });
    if (point && this.message.clicksSeek) this.listening.player.seek(point[0]);
    this.drawSoon();
    this.request();
  }

  // `cause` is "dragging", "drawn", "adjusted" or "set".
  select(selection, cause = "set") {
    if (!selection && !this.selection) return;
    const { start, end, low = null, high = null } = selection ?? {};
    this.selection = selection && { start, end, low, high };
    this.selectionBar.show();
    this.overlay.paint();
    if (cause !== "dragging") {
      const { player } = this.listening;
      if (selection && !(player.playing && cause === "adjusted")) player.position = null;
      if (!selection) this.listening.pause();
      this.listening.update();
      this.drawSoon();
      this.request();
    }
    this.addon.emit("selection", this.selection, cause);
  }

  pickLabel(label) {
    this.select(label);
    this.addon.emit("label", label);
  }

  setSnaps(snaps) {
    this.snaps = snaps;
    this.request();
  }

  // Arrange everything, and paint it.
  async draw() {
    const { message, panels, root, picturesKey } = this;
    if (!panels.newest || !root.clientWidth) return;
    // Nothing may move under a drag. Its end draws again.
    if (!this.gestures.press || panels.elements.length !== panels.newest.shown.length) {
      const before = JSON.stringify(panels.layout);
      panels.arrange(this.tracks.takeRoom(this.stage.clientWidth), this.phrase.takeRoom(this.freeHeight()), message);
      if (JSON.stringify(panels.layout) !== before) this.overlay.hovered = null; // its pixel is elsewhere now
    }
    root.style.setProperty("--margin", `${panels.layout.margin}px`);
    this.toolbar.showLegends(panels.newest);
    const overview = message.overviewKey === this.overviewKey ? this.overviewPicture : null;
    if (!message.compact) this.overview.draw(overview, message.bounds, panels.newest.scale.colors, this.marks.labels);
    panels.backdrop = this.overview.image && { image: this.overview.image, bounds: message.bounds };
    this.slices.draw(this.point && message, panels.newest.grid);
    this.toolbar.button("slices").hidden = this.slices.container.hidden;
    const size = `${panels.layout.size}`;
    if (size !== `${message.size}` && size !== `${this.askedSize}`) this.request();
    // While an answer is due, the preview does. Drawing twice would only delay that answer.
    const isAtRest = !this.gestures.press && !this.listening.isScrolling && (!this.connection.isBusy || picturesKey !== root.dataset.drawn);
    // A lesson's outlines and cell borders are Plotly's, so its preview would not be the whole picture.
    if (isAtRest && picturesKey !== root.dataset.shown && !message.compact) this.previewFirst();
    const settled = isAtRest && !this.awaitsFrame && panels.settle(this.view);
    this.paint();
    if (isAtRest) root.dataset.shown = picturesKey; // these two are for whoever waits for a picture, such as a test
    if (!settled) return;
    await settled;
    root.dataset.drawn = picturesKey;
    this.phrase.paint();
  }

  // New pictures reach the screen as the preview, before Plotly holds everything up to draw them.
  previewFirst() {
    this.awaitsFrame = true;
    requestAnimationFrame(() =>
      setTimeout(() => {
        this.awaitsFrame = false;
        this.draw();
      }),
    );
  }

  paint() {
    if (!this.panels.layout) return;
    this.panels.paint(this.view, this.message.bounds);
    this.phrase.paint();
    this.tracks.paint();
    this.overlay.paint();
    if (!this.message.compact) this.overview.showView(this.view);
    this.showControls();
  }

  drawSoon() {
    this.needsDraw = true;
    this.paintSoon();
  }

  paintSoon() {
    this.frame ??= requestAnimationFrame(() => {
      const { needsDraw } = this;
      [this.frame, this.needsDraw] = [null, false];
      if (needsDraw) this.draw();
      else this.paint();
    });
  }

  showControls() {
    if (this.message) this.toolbar.showState(); // a viewer may be closed before it has had one
  }

  // What the first screen has left for the panels, however far the page is scrolled.
  freeHeight() {
    const screen = document.documentElement.clientHeight; // unlike innerHeight, steady while a phone scrolls
    const { compact } = this.message;
    const isFull = this.fullScreen.isOn;
    if (compact && isPhone() && !isFull) return screen * LESSON_SHARE;
    const page = pageAround(this.root);
    const above = isFull ? this.stage.offsetTop : this.stage.getBoundingClientRect().top - page.getBoundingClientRect().top;
    const below = compact && !isFull ? LESSON_BELOW : this.find(".sf-foot").offsetHeight + 10;
    const free = screen - Math.min(above, MOST_ABOVE) - below;
    // The pictures never make way for the selection bar. On a low screen it pushes the overview down instead.
    return compact ? free : free - clamp(free - ROOMY, 0, BAR_HEIGHT);
  }

  close() {
    this.fullScreen.set(false);
    this.lifetime.abort();
    this.resizes.disconnect();
    this.listening.player.close();
    for (const part of [this.addon, this.phrase, this.tracks, this.panels.heatmaps, this.slices, this.connection]) part.close();
    cancelAnimationFrame(this.frame);
  }
}
