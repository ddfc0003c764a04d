// Adding a file's labels to a document that may have some already.

import { listedEdges } from "./document.js";
import { newTier, overlap } from "./tiers.js";

/** @import { LabelDocument } from "./document.js" */
/** @import { Entry, FileContents, Label, ReadLabel, Tier } from "./types.js" */

/**
 * The entries that a file adds. Labels that the document has are not added again.
 * @param {LabelDocument} doc
 * @param {FileContents} contents
 * @returns {Entry[]}
 */
export function additions(doc, { file, tiers, labels }) {
  const fileId = doc.newId();
  /** @type {Map<number | null, ReadLabel[]>} */
  const byTier = new Map([null, ...tiers.keys()].map((index) => [index, []]));
  for (const label of labels) byTier.get(label.tier)?.push(label);
  const isKnown = knowledgeOf(doc);

  /** @type {Entry[]} */
  const added = [];
  const unclaimed = new Set(doc.tiers);
  const tierIds = tiers.map((read, index) => {
    // A tier joins its namesake, unless their labels collide, as two people's readings of one sound do.
    const namesake = [...unclaimed].find((tier) => {
      if (tier.name !== read.name || tier.kind !== read.kind) return false;
      return !collide(doc.spansOn(tier.id), byTier.get(index)?.filter((label) => label.low === null && !isKnown(label, tier.id)) ?? []);
    });
    /** @type {Tier} */
    const tier = namesake ?? { ...newTier(doc, read.name, read.kind), ...read };
    const boundaries = [...new Set([...tier.boundaries, ...read.boundaries])].sort((a, b) => a - b);
    if (!unclaimed.delete(tier) || boundaries.length > tier.boundaries.length) added.push({ ...tier, boundaries, isImplied: tier.isImplied && read.isImplied });
    return tier.id;
  });

  for (const label of labels) {
    const tier = label.tier === null ? null : tierIds[label.tier];
    if (!isKnown(label, tier)) added.push({ ...label, type: "label", id: doc.newId(), tier, source: fileId });
  }
  // A table without rows still gives a new document its columns.
  return added.length || !doc.entries.size ? [{ ...file, type: "file", id: fileId }, ...added] : [];
}

/**
 * Whether a file looks like another version of the document: they share a label, or a tier's name.
 * @param {LabelDocument} doc
 * @param {FileContents} contents
 */
export function isVersionOf(doc, { tiers, labels }) {
  const identity = (/** @type {ReadLabel} */ label) => JSON.stringify([...listedEdges(label), label.label]);
  const [known, names] = [new Set(doc.labels.map(identity)), new Set(doc.tiers.map(({ name }) => name))];
  return tiers.some(({ name }) => names.has(name)) || (known.size > 0 && labels.some((label) => known.has(identity(label))));
}

/**
 * Tells whether the document has a label on a tier. One with other cells is another label.
 * @param {LabelDocument} doc
 * @returns {(label: ReadLabel, tier: number | null) => boolean}
 */
function knowledgeOf(doc) {
  if (!doc.labels.length) return () => false;
  const identity = (/** @type {ReadLabel | Label} */ label, /** @type {number | null} */ tier) =>
    JSON.stringify([...listedEdges(label), label.label, tier, label.file, label.channel ?? 1]);
  const cellsOf = (/** @type {ReadLabel | Label} */ { cells = "[]" }) => JSON.stringify(JSON.parse(cells).filter(Boolean));
  const known = new Set(doc.labels.map((label) => identity(label, label.tier) + (label.cells ? cellsOf(label) : "")));
  return (label, tier) => known.has(identity(label, tier)) || known.has(identity(label, tier) + cellsOf(label));
}

/**
 * Whether a label of one list overlaps one of the other.
 * @param {Label[]} present In order of time.
 * @param {ReadLabel[]} arriving
 */
function collide(present, arriving) {
  let index = 0;
  return arriving.toSorted((a, b) => a.start - b.start).some((label) => {
    while (index < present.length && present[index].end <= label.start && !overlap(present[index], label)) index++;
    return index < present.length && overlap(present[index], label);
  });
}
