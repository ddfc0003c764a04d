import assert from "node:assert/strict";
import { test } from "node:test";

import { namedPeaks, semitones } from "../../fusion_ui/viewer/assets/notes.js";

test("semitones get lines only where they have room and can be heard", () => {
  assert.deepEqual(semitones({ low: 440, high: 523.3 }, 300), [69, 70, 71, 72]);
  assert.deepEqual(semitones({ low: 55, high: 7040 }, 300), []);
  assert.deepEqual(semitones({ low: 40_000, high: 50_000 }, 300), []);
});

test("a chord's peaks are named, and not ripples, faint peaks or crowded ones", () => {
  const x = Array.from({ length: 700 }, (_, index) => 100 * 2 ** (index / 175));
  const tones = [[261.6, 0], [329.6, -10], [392, -5], [415.3, -20], [880, -50]];
  const level = (hertz) => Math.max(-70, ...tones.map(([peak, db]) => db - 2500 * Math.abs(Math.log2(hertz / peak))));
  const db = x.map((hertz, index) => level(hertz) + (index % 2));
  const names = (room) => namedPeaks({ x, db }, (hertz) => 120 * Math.log2(hertz), room).map(({ name }) => name);
  assert.deepEqual(names(26), ["C4", "G4", "E4"]);
  assert.deepEqual(names(5), ["C4", "G4", "E4", "G♯4"]);
});
