import assert from "node:assert/strict";
import { test } from "node:test";

import { latinKey } from "../../fusion_ui/viewer/assets/keys.js";

test("a key of another script stands for the Latin one in its place", () => {
  const typed = { ф: "KeyA", Я: "KeyZ", ς: "KeyW", Dead: "KeyW", "'": "KeyW", لا: "KeyB", "ि": "KeyF", "۰": "Digit0" };
  assert.deepEqual(Object.entries(typed).map(([key, code]) => latinKey({ key, code })), [..."azwwwbf0"]);
});

test("a Latin layout keeps its own letters and signs, and named keys stay", () => {
  const typed = { q: "KeyA", ",": "KeyW", ğ: "KeyE", à: "Digit0", "?": "Digit7", ж: "Semicolon", Escape: "Escape", " ": "Space" };
  for (const [key, code] of Object.entries(typed)) assert.equal(latinKey({ key, code }), key);
});
