import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { LabelDocument, edgesOf } from "../../fusion_ui/labels/assets/document.js";
import { additions } from "../../fusion_ui/labels/assets/merging.js";
import { fromVersion1 } from "../../fusion_ui/labels/assets/migration.js";
import * as tiers from "../../fusion_ui/labels/assets/tiers.js";

const LIMITS = { duration: 10, shortest: 0.125 };
const span = (start, end) => edgesOf({ start, end });

/** A file with a tier for each [name, [start, end, text], ...]. */
function fileOf(...read) {
  return {
    file: { name: "a.TextGrid", extent: [0, 10], headings: [], used: "", layout: {} },
    tiers: read.map(([name]) => ({ name, kind: "interval", extent: null, boundaries: [] })),
    labels: read.flatMap(([, ...labels], tier) => labels.map(([start, end, label]) => ({ ...span(start, end), label, tier }))),
  };
}

function opened(...files) {
  const doc = new LabelDocument(8000);
  for (const contents of files) doc.commit({ put: additions(doc, contents) });
  return doc;
}

const speech = () => opened(fileOf(["phone", [1, 2, "a"], [2, 3, "b"], [5, 6, "c"]], ["word", [1, 3, "ab"]]));
const named = (doc, text) => doc.labels.find(({ label }) => label === text);
const shown = (doc, tier = 0) => doc.spansOn(doc.tiers[tier].id).map(({ start, end, label }) => `${start} ${label} ${end}`).join(", ");
const move = (doc, text, start, end) => doc.commit(tiers.moveLabel(doc, named(doc, text), span(start, end), LIMITS));

test("neighbours share a boundary, which stops before the next one and leaves other tiers alone", () => {
  const doc = speech();
  move(doc, "a", 1, 2.5);
  assert.equal(shown(doc), "1 a 2.5, 2.5 b 3, 5 c 6");
  move(doc, "a", 0.5, 9);
  assert.equal(shown(doc), "0.5 a 2.875, 2.875 b 3, 5 c 6");
  move(doc, "b", 2.875, 5.5);
  assert.equal(shown(doc), "0.5 a 2.875, 2.875 b 5, 5 c 6");
  assert.equal(shown(doc, 1), "1 ab 3");
  doc.undo();
  doc.undo();
  assert.equal(shown(doc), "1 a 2.5, 2.5 b 3, 5 c 6");
});

test("a label jumps only to a free place of its tier", () => {
  const doc = speech();
  move(doc, "a", 5.5, 7);
  move(doc, "b", 8, 9);
  assert.equal(shown(doc), "1 a 2, 5 c 6, 8 b 9");
  const free = (start, end) => tiers.freePart(doc, doc.tiers[0].id, span(start, end));
  assert.deepEqual([free(1.9, 5.1), free(5.2, 5.4), free(4, 7.5)], [span(2, 5), null, null]);
});

test("boundaries are added and removed as in Praat", () => {
  const doc = speech();
  const { id } = doc.tiers[0];
  doc.commit(tiers.addBoundaries(doc, doc.tier(id), [5.5, 8, 2]));
  assert.deepEqual([shown(doc), tiers.boundariesOf(doc, id)], ["1 a 2, 2 b 3, 5 c 5.5", [1, 2, 3, 5, 5.5, 6, 8]]);
  for (const time of [2, 5.5, 5]) doc.commit(tiers.removeBoundary(doc, id, time, 10));
  assert.deepEqual([shown(doc), tiers.boundariesOf(doc, id)], ["1 ab 3, 3 c 6", [1, 3, 6, 8]]);
  doc.commit(tiers.retext(doc, named(doc, "c"), ""));
  assert.deepEqual([shown(doc), tiers.boundariesOf(doc, id)], ["1 ab 3", [1, 3, 6, 8]]);
});

test("no run of edits makes a tier overlap or lose a text, and all of it can be undone", () => {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const pick = (all) => all[Math.floor(random() * all.length)];
  for (let run = 0; run < 40; run++) {
    const doc = speech();
    const { id } = doc.tiers[0];
    const before = structuredClone([doc.labels, doc.tiers]);
    for (let step = 0; step < 30; step++) {
      const [from, time] = [pick(tiers.boundariesOf(doc, id)), random() * 10];
      const edits = [
        () => tiers.addBoundaries(doc, doc.tier(id), [time]),
        () => tiers.removeBoundary(doc, id, from, 10),
        () => tiers.moveBoundaries(doc, [id], [[from, tiers.reachable(doc, [id], from, time, LIMITS)]]),
        () => tiers.moveLabel(doc, pick(doc.spansOn(id)), span(time * random(), time), LIMITS),
      ];
      doc.commit(pick(edits)());
      const spans = doc.spansOn(id);
      assert.ok(spans.every(({ start, end }, index) => start < end && start >= (spans[index - 1]?.end ?? 0)), shown(doc));
      assert.equal([...spans.map(({ label }) => label).join("")].sort().join(""), "abc");
    }
    while (doc.done.length > 1) doc.undo();
    assert.deepEqual([doc.labels, doc.tiers], before);
  }
});

test("a second file adds only what is new, and a rival reading gets a tier of its own", () => {
  const first = fileOf(["word", [1, 2, "a"]], ["word"], ["empty"]);
  assert.deepEqual(additions(opened(first), first), []);
  const doc = opened(first, fileOf(["word", [1, 2, "a"], [2, 3, "b"]]), fileOf(["word", [7, 8, "c"]], ["word", [4, 5, "d"]], ["word", [1, 2, "a"], [2, 4, "x"]]));
  assert.deepEqual(doc.tiers.map(({ name }, index) => `${name}: ${shown(doc, index)}`), [
    "word: 1 a 2, 2 b 3, 7 c 8", "word: 4 d 5", "empty: ", "word: 1 a 2, 2 x 4",
  ]);
});

test("another tab's edit keeps this tab's undo, which leaves that edit and its tier alone", () => {
  const [here, there] = [new LabelDocument(8000), new LabelDocument(8000)];
  here.onChange = (change) => there.adopt(change, here.status);
  there.onChange = (change) => here.adopt(change, there.status);
  const tier = tiers.newTier(here, "word", "interval");
  here.commit({ put: [tier, tiers.newLabel(here, span(1, 2), "mine", tier.id)] });
  here.markSaved(here.version, "csv");
  there.commit({ put: [tiers.newLabel(there, span(3, 4), "theirs", tier.id)] });
  here.undo();
  assert.deepEqual([shown(here), shown(there)], ["3 theirs 4", "3 theirs 4"]);
  here.redo();
  assert.deepEqual([shown(there), here.unsaved, there.unsaved], ["1 mine 2, 3 theirs 4", true, true]);
});

test("a time expansion takes the labels, the boundaries and the history along", () => {
  const doc = speech();
  doc.commit(tiers.addBoundaries(doc, doc.tiers[1], [8]));
  move(doc, "c", 5, 7);
  doc.useRate(16000);
  doc.undo();
  assert.deepEqual([shown(doc), doc.tiers[1].boundaries, doc.files[0].extent], ["0.5 a 1, 1 b 1.5, 2.5 c 3", [4], [0, 5]]);
});

test("what version 1 stored opens with its tiers in their file's order, and its columns", () => {
  const stored = JSON.parse(readFileSync(new URL("../ui/labels/storage_1.json", import.meta.url), "utf8"));
  const [grid, table] = Object.values(stored).map(fromVersion1);
  const doc = opened(grid.contents);
  assert.deepEqual(doc.tiers.map(({ name, kind }) => `${name} ${kind}`), ["word interval", "phone interval", "tone point"]);
  assert.deepEqual([shown(doc, 1), named(doc, "box").high], ['0.2 pʰ 0.31, 0.31 a "long"\nvowel 0.5', 3000]);
  assert.deepEqual([grid.status, table.status.unsaved], [{ rate: 16000, format: "textgrid", unsaved: true }, false]);
  assert.deepEqual(table.contents.file.headings, ["Selection", "Channel", "Peak Freq (Hz)", "2", "1"]);
  assert.deepEqual(JSON.parse(table.contents.labels[1].cells), ["3", "1", "2600", "", "z"]);
  assert.deepEqual([null, "{", '{"labels":[null]}'].map(fromVersion1), [null, null, null]);
});
