// What the user does to one document: the label and the tier that they have chosen, and the edits.

import { edgesOf, sameEdges } from "./document.js";
import * as tiers from "./tiers.js";
import { counted } from "./words.js";

/** @import { Keeper } from "./keeper.js" */
/** @import { Messages } from "./messages.js" */
/** @import { TierId } from "./tiers.js" */
/** @import { Edges, Label, Viewer } from "./types.js" */

const SHORTEST_PIXELS = 3; // of an interval that a boundary is pushed into

export class Editor {
  /** @type {number | null} The label that follows the selection's edges. */
  #activeId = null;
  /** @type {TierId | undefined} */
  #tierId;
  /** @type {TierId} Boxes get a tier only when asked, since they do not stand on a strip. */
  #boxTierId = null;
  /** @type {number | null} The one on show, to which a new box belongs. */
  channel = null;

  /**
   * @param {Keeper} keeper
   * @param {Viewer} viewer
   * @param {Messages} messages
   * @param {{ labels: number, tiers: number }} most
   * @param {() => void} onChoice
   */
  constructor(keeper, viewer, messages, most, onChoice) {
    this.keeper = keeper;
    this.doc = keeper.doc;
    this.viewer = viewer;
    this.messages = messages;
    this.most = most;
    this.onChoice = onChoice;
  }

  get active() {
    return this.doc.label(this.#activeId);
  }

  /** @returns {TierId} The tier that boundaries are added to and removed from. */
  get tier() {
    const { tiers: all } = this.doc;
    return this.#tierId === null ? null : ((all.find(({ id }) => id === this.#tierId) ?? all[0])?.id ?? null);
  }

  /** @returns {tiers.Limits} */
  get limits() {
    const { projection } = this.viewer;
    const shortest = projection ? projection.time(SHORTEST_PIXELS) - projection.time(0) : 0.001;
    return { duration: this.keeper.sound.duration, shortest };
  }

  /** The time of the selection, if it is a boundary that can be removed. */
  get boundary() {
    const { selection } = this.viewer;
    if (!selection || this.active || !tiers.isPoint(selection) || !tiers.hasBoundary(this.doc, this.tier, selection.start)) return null;
    const { put, drop } = tiers.removeBoundary(this.doc, this.tier, selection.start, this.limits.duration);
    return put.length + drop.length ? selection.start : null;
  }

  /** Where new boundaries would go: at the chosen point, or else at the selection's edges. */
  get insertionTimes() {
    const { selection, point } = this.viewer;
    if (point && (!selection || (selection.start <= point[0] && point[0] <= selection.end))) return [point[0]];
    return selection ? [...new Set([selection.start, selection.end])] : [];
  }

  /**
   * The tier that a label with these edges would get.
   * @param {Edges} edges
   * @returns {TierId}
   */
  tierFor(edges) {
    if (edges.low !== null) return this.doc.tier(this.#boxTierId)?.id ?? null;
    const suited = this.doc.tiers.filter((tier) => tiers.suits(tier, edges));
    return this.#tierId === null ? null : ((suited.find(({ id }) => id === this.#tierId) ?? suited[0])?.id ?? null);
  }

  /**
   * @param {TierId} tier
   * @param {Edges | null} edges What it is chosen for.
   */
  chooseTier(tier, edges = null) {
    if (edges && edges.low !== null) this.#boxTierId = tier;
    else this.#tierId = tier;
    this.onChoice();
  }

  /** @param {Label | null} label */
  activate(label) {
    this.#activeId = label?.id ?? null;
    if (label) this.chooseTier(label.tier, label);
    else this.onChoice();
  }

  /**
   * Select a label, and bring it into view.
   * @param {Label} label
   */
  goTo(label) {
    const isOutside = label.isElsewhere || label.start > this.limits.duration;
    this.viewer.select(isOutside ? null : edgesOf(label));
    if (!isOutside) this.viewer.reveal(edgesOf(label));
    this.activate(label);
  }

  /**
   * Label the selection, or change the text and the tier of the active label.
   * @param {string} text
   * @param {TierId} tier
   */
  labelSelection(text, tier) {
    const { doc, viewer: { selection } } = this;
    if (!selection) return;
    const twin = doc.labels.find((label) => label.tier === tier && sameEdges(label, selection) && !label.isElsewhere);
    const label = this.active ?? (twin && (twin.label === text || (tier !== null && twin.low === null)) ? twin : null);
    if (!label) this.#add(selection, text, tier);
    else if (tier === label.tier) this.setText(label, text);
    else this.#setTier({ ...label, label: text }, tier);
  }

  /**
   * @param {Label} label
   * @param {string} text
   */
  setText(label, text) {
    if (text !== label.label) this.doc.commit(tiers.retext(this.doc, label, text));
  }

  /**
   * Put a label on the first tier of this name that suits it, or on a new one.
   * @param {Label} label
   * @param {string} name
   */
  setTierName(label, name) {
    const found = this.doc.tiers.find((tier) => tier.name === name && tiers.suits(tier, label));
    if (found || !name) return this.#setTier(label, found?.id ?? null);
    const tier = { ...tiers.newTier(this.doc, name, tiers.kindFor(label)), isImplied: true };
    if (this.#hasRoom(0, 1)) this.doc.commit({ put: [tier, { ...label, tier: tier.id }] });
  }

  /**
   * Move a label, and the selection with it.
   * @param {Label} label
   * @param {Edges} edges
   */
  move(label, edges) {
    if (sameEdges(label, edges)) return;
    this.doc.commit(tiers.moveLabel(this.doc, label, edges, this.limits));
    const now = this.doc.label(label.id) ?? label;
    if (sameEdges(now, edges)) return;
    if (!now.isElsewhere) this.viewer.select(edgesOf(now));
    if (tiers.isStretch(label, edges)) {
      this.messages.refuse("The boundary went as far as it can. To go further, first move or remove the next one.");
    } else this.messages.refuse(`“${this.doc.tier(label.tier)?.name}” has no place for the label there. Give it another tier first.`);
  }

  /** @param {Label[]} labels */
  remove(labels) {
    const { doc, active } = this;
    // With the last label go its tiers and columns, so that the next file opens as it is.
    const isAll = labels.length > 1 && labels.length === doc.labels.length;
    const hadTiers = isAll && doc.tiers.length > 0;
    doc.commit({ drop: isAll ? [...doc.entries.keys()] : labels.map(({ id }) => id) });
    if (active && !this.active) this.viewer.select(null);
    this.messages.say(`Deleted ${counted(labels.length)}${hadTiers ? ", and the tiers" : ""}. Undo brings ${labels.length === 1 ? "it" : "them"} back.`);
    this.viewer.focus();
  }

  /**
   * Add boundaries at the `insertionTimes`. Labels without a tier get one for them.
   * @param {TierId} id
   */
  addBoundaries(id = this.tier) {
    const { doc, insertionTimes: times } = this;
    if (!times.length) return this.messages.refuse("Click the waveform where the boundary should be, and try again.");
    const tier = doc.tier(id) ?? tiers.newTier(doc, `tier ${doc.tiers.length + 1}`, "interval");
    if (!this.#hasRoom(tier.kind === "point" ? times.length : 0, id === null ? 1 : 0)) return;
    if (id === null) doc.commit({ put: [tier, ...intervalsWithoutTier(this).map((label) => ({ ...label, tier: tier.id }))] });
    const change = tiers.addBoundaries(doc, tier, times);
    if (!change.put.length) return this.messages.refuse(`“${tier.name}” has a boundary there already.`);
    doc.commit(change);
    // What is most likely to be named next is selected: the new point, or the interval that ends here.
    const end = /** @type {number} */ (times.at(-1));
    this.selectOn(tier.id, tier.kind === "point" ? edgesOf({ start: end, end }) : { ...tiers.around(doc, tier.id, end, this.limits.duration), end });
  }

  removeBoundary() {
    const { doc, boundary, tier, limits } = this;
    if (boundary === null) return;
    doc.commit(tiers.removeBoundary(doc, tier, boundary, limits.duration));
    this.selectOn(tier, tiers.around(doc, tier, boundary, limits.duration));
    this.viewer.focus();
  }

  /**
   * Select an interval, a point or a boundary of a tier.
   * @param {TierId} tier
   * @param {Edges} edges
   */
  selectOn(tier, edges) {
    const label = this.doc.spansOn(tier).find(({ start, end }) => tiers.isSame(start, edges.start) && tiers.isSame(end, edges.end));
    this.#activeId = null;
    this.#tierId = tier;
    this.viewer.clearPoint();
    this.viewer.select(edgesOf(label ?? edges));
    this.activate(label ?? null);
  }

  /** @param {"undo" | "redo"} direction */
  travel(direction) {
    const returned = this.doc[direction]().filter((entry) => entry.type === "label");
    if (returned.length === 1) this.goTo(returned[0]);
  }

  /**
   * @param {Edges} selection
   * @param {string} text
   * @param {TierId} tier
   */
  #add(selection, text, tier) {
    const { doc } = this;
    if (!this.#hasRoom(1, 0)) return;
    const free = tier === null ? selection : tiers.freePart(doc, tier, selection);
    const label = tiers.newLabel(doc, free ?? selection, text, free ? tier : null);
    doc.commit({ put: [this.channel && label.low !== null ? { ...label, channel: this.channel } : label] });
    if (!free) this.messages.refuse(`“${doc.tier(tier)?.name}” has a label there, so the new one has no tier. To divide an interval, add a boundary (I).`);
    else if (!sameEdges(free, selection)) {
      this.viewer.select(free);
      this.messages.say("The label was shortened to meet its neighbour.");
    }
  }

  /**
   * @param {Label} label
   * @param {TierId} tier
   */
  #setTier(label, tier) {
    const other = tier === null ? null : tiers.obstacle(this.doc, tier, label, this.doc.label(label.id));
    if (other) this.messages.refuse(`“${this.doc.tier(tier)?.name}” has the label “${other.label}” there. Choose another tier.`);
    else this.doc.commit({ put: [{ ...label, tier }] });
  }

  /**
   * @param {number} labels
   * @param {number} moreTiers
   */
  #hasRoom(labels, moreTiers) {
    const { doc, most } = this;
    const hasRoom = doc.labels.length + labels <= most.labels && doc.tiers.length + moreTiers <= most.tiers;
    if (!hasRoom) this.messages.refuse(`A sound may have ${counted(most.labels)} and ${most.tiers} tiers. Delete some first.`);
    return hasRoom;
  }
}

/**
 * The spans without a tier, if one tier can hold them all.
 * @param {Editor} editor
 */
function intervalsWithoutTier({ doc }) {
  const spans = doc.spansOn(null).filter((label) => !tiers.isPoint(label));
  return spans.some((label, index) => index && tiers.overlap(spans[index - 1], label)) ? [] : spans;
}
