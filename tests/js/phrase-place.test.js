import assert from "node:assert/strict";
import { test } from "node:test";

import { bandFor, heightWithin, spanWith } from "../../fusion_ui/viewer/assets/phrase-place.js";

const first = { start: 10, end: 14, low: 1000, high: 5000 };

test("it gives way before the panels do", () => {
  for (let free = 200; free < 1500; free += 10) {
    const height = heightWithin(free, false);
    assert.ok(height === 0 || (height >= 90 && free - height >= 345));
  }
  assert.ok(heightWithin(560, false) > 180);
});

test("its span stays while it can, returns to the first, and keeps within the recording", () => {
  const spans = { shown: { start: 13, end: 17 }, first, duration: 30 };
  assert.deepEqual(spanWith(13.5, 0.5, spans), spans.shown);
  assert.deepEqual(spanWith(11, 0.5, spans), { start: 10, end: 14 });
  assert.deepEqual(spanWith(20, 0.25, spans), { start: 19, end: 23 });
  assert.deepEqual(spanWith(29.9, 0.5, spans), { start: 26, end: 30 });
});

test("its band widens only when the panels look outside it", () => {
  const bounds = { start: 0, end: 30, low: 0, high: 8000 };
  assert.deepEqual(bandFor({ ...first, low: 2000 }, first, bounds), { low: 1000, high: 5000 });
  assert.deepEqual(bandFor({ ...first, high: 6000 }, first, bounds), { low: 0, high: 8000 });
});
