// Labels in version 1 of the browser's storage: one flat list a sound, as JSON in localStorage.

import { kindFor } from "./tiers.js";

/** @import { Edges, FileContents, ReadTier, Status } from "./types.js" */
/** @typedef {Edges & { id: number, label: string, tier: string, extra?: [string, string][] }} OldLabel */

export const OLD_PREFIX = "spectrogram-fusion/labels/";

/**
 * What version 1 stored for a sound, as if it had been read from a file. Null if it is damaged.
 * @param {string | null} text
 * @returns {{ contents: FileContents, status: Status, time: number } | null}
 */
export function fromVersion1(text) {
  try {
    const { labels, rate, format, unsaved, time = 0 } = JSON.parse(text ?? "");
    return { contents: contentsOf(labels), status: { rate, format, unsaved }, time };
  } catch {
    return null;
  }
}

/**
 * @param {OldLabel[]} stored In order of time. Their ids have the order of their file, and so of its tiers.
 * @returns {FileContents}
 */
function contentsOf(stored) {
  const inOrder = stored.toSorted((a, b) => a.id - b.id);
  const headings = [...new Set(inOrder.flatMap(({ extra = [] }) => extra.map(([heading]) => heading)))];
  /** @type {ReadTier[]} */
  const tiers = [];
  const tierOf = (/** @type {OldLabel} */ label) => {
    const index = tiers.findIndex(({ name, kind }) => name === label.tier && kind === kindFor(label));
    return index >= 0 ? index : tiers.push({ name: label.tier, kind: kindFor(label), extent: null, boundaries: [], isImplied: true }) - 1;
  };
  const labels = inOrder.map((old) => {
    const { extra, ...label } = old;
    const byHeading = new Map(extra);
    const cells = JSON.stringify(headings.map((heading) => byHeading.get(heading) ?? null));
    return { ...label, tier: old.tier ? tierOf(old) : null, ...(extra && { cells }) };
  });
  return { file: { name: "", extent: null, headings, used: "", layout: {} }, tiers, labels };
}
