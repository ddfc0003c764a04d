import assert from "node:assert/strict";
import { test } from "node:test";

import { limitsFor, ownGrid } from "../../fusion_ui/tracks/assets/axis.js";
import { Blocks } from "../../fusion_ui/tracks/assets/blocks.js";

const VOICE = { low: 50, high: 800 };
const RANGE = { ...VOICE, pitch: { seconds: 1, count: 20 } };
const settled = () => new Promise((resolve) => setTimeout(resolve));

// A pitch of 100 Hz more than the time, which is unvoiced from 5.5 to 5.6 s.
function served(asked) {
  return new Blocks(async (path, { index }) => {
    if (path === "range") return { json: () => RANGE };
    asked.push(index);
    const times = Array.from({ length: 200 }, (_, frame) => index + frame / 200);
    const freqs = times.map((time) => (time > 5.5 && time < 5.6 ? NaN : 100 + time));
    return { arrayBuffer: () => Float64Array.from([...times, ...freqs, ...times]).buffer };
  }, () => {});
}

test("the view comes first, then both sides of it, then the wide picture, and nothing twice", async () => {
  const asked = [];
  const blocks = served(asked);
  for (let round = 0; round < 3; round++) {
    blocks.want(["pitch"], { start: 5.2, end: 5.8 }, { start: 4.5, end: 9.5 });
    await settled();
  }
  assert.deepEqual(asked, [5, 6, 4, 7, 3, 8, 9]);
  assert.ok(blocks.has("pitch", { start: 3.1, end: 7.9 }));
  assert.ok(Math.abs(blocks.at("pitch", 5.9975) - 105.9975) < 1e-9);
  assert.equal(blocks.at("pitch", 5.501), 105.5);
  assert.deepEqual([blocks.at("pitch", 5.504), blocks.at("pitch", 15)], [NaN, NaN]);
});

test("after a failure nothing more is asked", async () => {
  let count = 0;
  const blocks = new Blocks(() => Promise.reject(new Error(`failure ${++count}`)), () => {});
  for (let round = 0; round < 2; round++) {
    blocks.want(["pitch"], { start: 0, end: 1 }, null);
    await settled();
  }
  assert.deepEqual([count, blocks.problem.message], [1, "failure 1"]);
});

test("the pitch gets its own axis where the picture would squeeze or hide it", () => {
  const auto = (low, high, grid) => ownGrid("auto", VOICE, { low, high }, grid);
  assert.deepEqual([auto(0, 5000, "linear"), auto(0, 8000, "mel"), auto(1000, 4000, "log")], ["linear", "linear", "linear"]);
  assert.deepEqual([auto(0, 1200, "linear"), auto(60, 8000, "log")], [null, null]);
});

test("that axis is a figure's, and stays while the pitch fits it", () => {
  const pitches = (first, last) => Array.from({ length: 81 }, (_, at) => first + ((last - first) * at) / 80);
  const held = limitsFor(pitches(200, 300), VOICE, limitsFor([], VOICE, null));
  assert.deepEqual([Math.round(held.low), Math.round(held.high)], [181, 362]); // as in test_overlay.py
  assert.equal(limitsFor(pitches(230, 330), VOICE, held), held);
  assert.ok(limitsFor(pitches(300, 450), VOICE, held).high > 450);
});
