import assert from "node:assert/strict";
import { test } from "node:test";

import { frequencyAxis, labelWidth, timeTicks } from "../../fusion_ui/viewer/assets/ticks.js";

test("time labels never touch, at any zoom and late in a long recording", () => {
  for (const start of [0, 1.234, 7199.5]) {
    for (const length of [0.002, 0.37, 10, 3600]) {
      for (const pixels of [300, 1200]) {
        const ticks = timeTicks({ start, end: start + length, low: 0, high: 8000 }, pixels);
        assert.ok(ticks.length >= 1);
        for (let index = 1; index < ticks.length; index++) {
          const [left, right] = [ticks[index - 1], ticks[index]];
          const apart = ((right.value - left.value) / length) * pixels;
          assert.ok(apart > (labelWidth(left.text) + labelWidth(right.text)) / 2);
        }
      }
    }
  }
});

test("an axis that reaches 10 kHz is labelled in kilohertz", () => {
  const axis = (high) => frequencyAxis({ start: 0, end: 1, low: 0, high }, "linear", 100, 40);
  assert.deepEqual([axis(8000).unit, axis(8000).ticks.at(-1).text], ["Hz", "5000"]);
  assert.deepEqual([axis(20000).unit, axis(20000).ticks.at(-1).text], ["kHz", "20"]);
});
