import assert from "node:assert/strict";
import { test } from "node:test";

import { readFrequency, readTime } from "../../fusion_ui/viewer/assets/typing.js";

test("a comma in a frequency marks thousands only before three digits", () => {
  const read = { "2,500": 2500, "2 500": 2500, "120,000.5": 120000.5, "62,5": 62.5, "0,125": 0.125, "2.5 kHz": 2500, "2,125k": 2125, "440 Hz": 440 };
  for (const [text, hertz] of Object.entries(read)) assert.equal(readFrequency(text), hertz, text);
  for (const text of ["", "k", "-3", "2,5,0", "1:30"]) assert.equal(readFrequency(text), NaN, text);
});

test("a time takes a decimal comma, and minutes", () => {
  assert.deepEqual(["1,250", "1:02.5", "x"].map(readTime), [1.25, 62.5, NaN]);
});
