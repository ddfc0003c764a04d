import assert from "node:assert/strict";
import { test } from "node:test";

import { Batches } from "../../fusion_ui/parts/assets/batches.js";

const files = (...names) => names.map((name) => ({ name }));
const nothing = () => {};

test("failures are reported until the server confirms them", async () => {
  const sent = [];
  const send = async (batch, { name }) => {
    if (name.startsWith("bad")) throw new Error("No room.");
    sent.push([batch, name]);
  };
  const batches = new Batches(send, nothing, nothing);
  batches.add(files("bad 1", "a"));
  await batches.add(files("b", "bad 2"));
  assert.deepEqual(sent, [[1, "a"], [2, "b"]]);
  batches.confirm(1);
  assert.deepEqual(batches.report, {
    batch: 2,
    failures: [1, 2].map((batch) => ({ batch, name: `bad ${batch}`, reason: "No room." })),
  });
  batches.confirm(2);
  assert.equal(batches.report, null);
});

test("cancelling gives up all that waits, is no failure, and spares later files", async () => {
  const begun = [];
  const send = async (_, { name }, { signal }) => {
    begun.push(name);
    if (name === "b") batches.cancel();
    signal.throwIfAborted();
  };
  const batches = new Batches(send, nothing, nothing);
  batches.add(files("a", "b", "c"));
  await batches.add(files("d"));
  await batches.add(files("e"));
  assert.deepEqual([begun, batches.report], [["a", "b", "e"], { batch: 3, failures: [] }]);
});
