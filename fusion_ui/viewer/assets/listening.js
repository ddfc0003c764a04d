// What Play plays: the selection if there is one, else the view, or everything while it runs on.

import { duration, hasBand } from "./geometry.js";
import { Player } from "./player.js";
import { formatWithin } from "./text.js";

export class Listening {
  runsOn = false;
  isBandOnly = false;
  isScrolling = false;
  ahead = null; // while the view scrolls, the next view to fetch

  constructor(viewer) {
    this.viewer = viewer;
    this.player = new Player({ onNeed: () => viewer.request(), onChange: () => this.onChange() });
  }

  get selection() {
    const { selection } = this.viewer;
    return selection && duration(selection) > 0 ? selection : null;
  }

  get span() {
    return this.selection ?? (this.runsOn ? this.viewer.message.bounds : this.viewer.view);
  }

  get band() {
    const { selection, isBandOnly } = this;
    return isBandOnly && hasBand(selection) ? { low: selection.low, high: selection.high } : null;
  }

  // Where Play would start: at the playhead if that can be seen and played, else at the beginning.
  get from() {
    const { position } = this.player;
    const { start, end } = this.selection ?? this.viewer.view;
    return position !== null && position >= start && position < end ? position : start;
  }

  // What a press of Play does now.
  get tooltip() {
    if (this.player.playing) return "Pause (Space)";
    const { selection, from, viewer } = this;
    const part = selection ? `the selected ${this.band ? "band" : "span"}` : this.runsOn ? "on to the end" : "what is in view";
    const isPartway = from > (selection ?? viewer.view).start || (this.runsOn && !selection);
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
    if (!this.player.playing) this.player.seek(this.from);
    this.player.toggle();
  }

  pause() {
    if (this.player.playing) this.player.toggle();
  }

  onChange() {
    const { viewer, player } = this;
    if (player.playing && this.runsOn) this.scroll();
    else if (this.isScrolling) {
      [this.isScrolling, this.ahead] = [false, null];
      viewer.navigator.moveTo(viewer.view);
      viewer.request();
    }
    viewer.overlay.movePlayhead(player.position);
    viewer.showControls();
  }

  // The playhead runs to the middle, and then the picture moves under it.
  scroll() {
    const { viewer, player: { position } } = this;
    const { view, panels, connection, message } = viewer;
    const span = duration(view);
    const latest = Math.max(this.span.end - span, view.start);
    const start = position < view.start ? position : Math.min(Math.max(position - span / 2, view.start), latest);
    if (viewer.gestures.press) return;
    if (Math.abs(start - view.start) > span * 1e-6) viewer.navigator.preview({ ...view, start, end: start + span });
    this.isScrolling = true;
    // One view at a time, since a new request would interrupt the last.
    const loaded = panels.newest.view;
    const isBack = loaded.start > start + 2 * span || !panels.sheets.some((sheet) => sheet.view.start <= start + span / 100);
    const isRunningOut = loaded.end < Math.min(start + 1.5 * span, this.span.end) - span / 100;
    if (connection.isBusy || !(isBack || isRunningOut)) return;
    const next = Math.max(Math.min(isBack ? start : Math.max(loaded.end, start), message.bounds.end - span), 0);
    if (next === this.ahead?.start) return; // it was asked for, and the server could not draw it
    this.ahead = { ...view, start: next, end: next + span };
    viewer.request();
  }
}
