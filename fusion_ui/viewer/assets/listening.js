// What Play plays: the selection if there is one, else everything from the view on, or only the view.

import { clamp, duration, hasBand } from "./geometry.js";
import { Player } from "./player.js";
import { formatWithin } from "./text.js";

const AHEAD_SECONDS = 3; // of listening
const MOST_VIEWS_AHEAD = 12;
const QUICKEST_VIEW = 1; // seconds of listening; a briefer view would fly past

export class Listening {
  runsOn = true;
  isBandOnly = false;
  isScrolling = false;
  isLeading = false; // the panels stand still, and the playhead runs on in the wide picture
  ahead = null; // while the view scrolls, the next stretch to fetch

  constructor(viewer) {
    this.viewer = viewer;
    this.player = new Player({ onNeed: () => viewer.request(), onChange: () => this.onChange() });
  }

  get selection() {
    const { selection } = this.viewer;
    return selection && duration(selection) > 0 ? selection : null;
  }

  // Until the panels are moved, the wide picture is what the visitor looks at.
  get seen() {
    const { view, phrase, navigator } = this.viewer;
    const wide = phrase.isShown && !navigator.past.length && phrase.view;
    return wide && duration(wide) > duration(view) ? wide : view;
  }

  get goesToEnd() {
    return this.runsOn && !this.selection && !this.player.loop;
  }

  get span() {
    return this.selection ?? (this.goesToEnd ? this.viewer.message.bounds : this.seen);
  }

  get band() {
    const { selection, isBandOnly } = this;
    return isBandOnly && hasBand(selection) ? { low: selection.low, high: selection.high } : null;
  }

  // Where Play would start: at the playhead if that can be seen and played, else at the beginning.
  get from() {
    const { position } = this.player;
    const { start, end } = this.selection ?? this.seen;
    return position !== null && position >= start && position < end ? position : start;
  }

  // What a press of Play does now.
  get tooltip() {
    if (this.player.playing) return "Pause (Space)";
    const { selection, from, viewer } = this;
    const part = selection ? `the selected ${this.band ? "band" : "span"}` : this.goesToEnd ? "on to the end" : "what is in view";
    const isPartway = from > (selection ?? this.seen).start || this.goesToEnd;
    return `Play ${part}${isPartway ? `, from ${formatWithin(from, duration(viewer.view))} s` : ""} (Space)`;
  }

  // After any change to the view, the selection or the options.
  update() {
    const { player, from } = this;
    this.ahead = null;
    player.setSound(this.span, this.band);
    if (player.playing && player.position !== from) player.seek(from);
  }

  toggle() {
    if (!this.player.playing) {
      this.player.setSound(this.span, this.band);
      this.player.seek(this.from);
    }
    this.player.toggle();
  }

  setLoop(loop) {
    const { player } = this;
    if (loop) this.comeToRest();
    player.loop = loop;
    player.setSound(this.span, this.band);
    player.setLoop(loop);
  }

  pause() {
    if (this.player.playing) this.player.toggle();
  }

  onChange() {
    const { viewer, player } = this;
    const { view, phrase } = viewer;
    const follows = player.playing && this.runsOn && Boolean(this.selection || !player.loop);
    if (!follows) this.comeToRest();
    else if (phrase.isShown && duration(view) < QUICKEST_VIEW * player.speed && !this.isScrolling) this.isLeading = true;
    else if (this.isScrolling || player.position < view.start || this.span.end > view.end + duration(view) / 1000) this.scroll();
    viewer.overlay.movePlayhead(player.position);
    if (viewer.isDrawn) phrase.paint();
    viewer.showControls();
  }

  // A pause leaves the panels at the playhead. The sound's end brings them back to where they were.
  comeToRest() {
    const { viewer, player: { position }, isLeading, isScrolling } = this;
    if (!isLeading && !isScrolling) return;
    [this.isLeading, this.isScrolling, this.ahead] = [false, false, null];
    const { view, navigator } = viewer;
    if (position === null) navigator.preview(navigator.settled);
    else if (position < view.start || position > view.end) navigator.startAt(position - duration(view) / 2);
    else navigator.moveTo(view);
    if (isScrolling) viewer.request();
  }

  // The playhead runs to the middle, and then the picture moves under it.
  scroll() {
    const { viewer, player: { position } } = this;
    const { view } = viewer;
    const span = duration(view);
    const latest = Math.max(this.span.end - span, view.start);
    const start = position < view.start ? position : Math.min(Math.max(position - span / 2, view.start), latest);
    if (viewer.gestures.press) return;
    if (Math.abs(start - view.start) > span * 1e-6) viewer.navigator.preview({ ...view, start, end: start + span });
    [this.isScrolling, this.isLeading] = [true, false];
    // One stretch at a time, since a new request would interrupt the last.
    if (!viewer.connection.isBusy) this.fetchAhead();
  }

  // A close view passes faster than the server answers, so several views' length is fetched at once.
  fetchAhead() {
    const { view, panels, message } = this.viewer;
    const span = duration(view);
    const length = clamp(AHEAD_SECONDS * this.player.speed, span, MOST_VIEWS_AHEAD * span);
    const [loaded, slack] = [panels.newest.view, span / 100];
    const hasGoneBack = loaded.start > view.end + 2 * length || panels.sheets.every((sheet) => sheet.view.start > view.start + slack);
    const isRunningOut = loaded.end < Math.min(view.end + length, this.span.end) - slack;
    if (!hasGoneBack && !isRunningOut) return;
    const from = hasGoneBack ? view.start : Math.max(loaded.end, view.start);
    const start = Math.max(Math.min(from, message.bounds.end - length), 0);
    if (start === this.ahead?.start) return; // it was asked for, and the server could not draw it
    this.ahead = { ...view, start, end: Math.min(start + length, message.bounds.end) };
    this.viewer.request();
  }
}
