import assert from "node:assert/strict";
import { test } from "node:test";

import { ColourTop } from "../../fusion_ui/live/assets/colour-top.js";
import { Columns } from "../../fusion_ui/live/assets/columns.js";
import { Link } from "../../fusion_ui/live/assets/link.js";
import { Scroll } from "../../fusion_ui/live/assets/scroll.js";
import { Take, takeName } from "../../fusion_ui/live/assets/take.js";

const samplesOf = async (take) => [...new Int16Array(await take.wav().arrayBuffer(), 44)];
const counting = (first, stop) => Array.from({ length: stop - first }, (_, index) => first + index);
const hear = (take, count) => take.add(Float32Array.from(counting(take.nSamples, take.nSamples + count), (each) => each / 32768));

test("a take is a WAV whose samples are clipped, not wrapped", async () => {
  const take = new Take(44_100);
  take.add(Float32Array.of(0.5, 1, -2));
  const view = new DataView(await take.wav().arrayBuffer());
  assert.deepEqual([4, 24, 40].map((at) => view.getUint32(at, true)), [view.byteLength - 8, 44_100, 6]);
  assert.deepEqual(await samplesOf(take), [16384, 32767, -32768]);
});

test("a take holds the last minute, or all from when more was asked for", async () => {
  const take = new Take(10);
  for (let block = 0; block < 301; block++) hear(take, 7);
  assert.deepEqual(await samplesOf(take), counting(1507, 2107));
  take.keepsAll = true;
  hear(take, 1000);
  assert.deepEqual(await samplesOf(take), counting(1500, 3107));
});

test("a take gets a name that is free", () => {
  assert.equal(takeName([]), "microphone.wav");
  assert.equal(takeName(["microphone.wav", "microphone 2.wav"]), "microphone 3.wav");
});

test("a slow server is sent only recent sound, and a lost one is tried again", async (context) => {
  let now = 0;
  context.mock.method(performance, "now", () => now);
  const sent = [];
  const send = (message) => {
    const length = new DataView(message.buffer).getUint32(0, true);
    const { first, choices } = JSON.parse(new TextDecoder().decode(message.subarray(4, 4 + length)));
    sent.push([first, first + (message.length - 4 - length) / 2, Boolean(choices)]);
  };
  const socket = { send, close() {} };
  const take = new Take(1000);
  const link = new Link(take, 3, async () => socket, () => {});
  const pass = async (ms) => {
    for (const end = now + ms; now < end; await null) {
      now += 10;
      take.add(new Float32Array(10));
      link.advance();
    }
  };
  const answer = (text = '{"wait":0.05}') => socket.onmessage({ data: Uint8Array.of(text.length, 0, 0, 0, ...new TextEncoder().encode(text)).buffer });
  await pass(100);
  answer();
  await pass(5000);
  assert.deepEqual([sent.length, sent[1][0], sent[1][1], link.notice], [2, sent[0][1], 150, "Waiting for the server…"]);
  answer();
  await pass(50);
  assert.deepEqual(sent[2], [4400, 5150, false]);
  assert.match(link.notice, /skipped ahead/);
  await pass(15_010); // no answer, and no close either
  assert.match(link.notice, /connection is lost/);
  await pass(100);
  assert.deepEqual([sent[3][1] - sent[3][0], sent[3][2]], [3500, true]);
  answer();
  assert.equal(link.notice, "");
  answer('{"problem":"Too many."}');
  await pass(4000);
  assert.deepEqual([sent.length, link.notice], [4, "Too many. The recording goes on, and you will see it after Stop."]);
  await pass(1100);
  assert.equal(sent.length, 5);
});

test("the edge moves evenly and stays close, though bursts jitter and the clocks differ", () => {
  const scroll = new Scroll();
  let [start, before] = [0, NaN];
  for (let frame = 0; frame < 60 * 600; frame++) {
    const now = frame / 60;
    const ready = now * 1.001 - 0.1;
    if (ready - start > 0.02 + 0.03 * Math.sin(frame) ** 2) {
      scroll.note(now, start, ready);
      start = ready;
    }
    const edge = scroll.edge(now);
    if (now > 1) assert.ok(Math.abs(60 * (edge - before) - 1) < 0.11 && Math.abs(edge - ready - 0.02) < 0.03, `at ${now} s`);
    before = edge;
  }
});

test("a pixel keeps a click, blends coarse columns, and is empty where the picture skipped", () => {
  const columns = new Columns(3, 0.01, 2);
  const levels = (start, end) => columns.between(start, end)?.join();
  columns.add(0, Uint8Array.of(10, 0, 200, 0, 10, 40));
  columns.add(1, Uint8Array.of(7, 8));
  assert.deepEqual([levels(0, 0.025), levels(0.014, 0.016), levels(0.5, 0.52)], ["200,40", "105,20", undefined]);
  assert.deepEqual([levels(1.05, 1.06), levels(1.2, 1.21)], ["7,8", undefined]); // the newest is held for a moment
  columns.add(4.5, Uint8Array.of(1, 2));
  assert.deepEqual([levels(0, 0.025), levels(4, 4.025), levels(0.995, 1.015)], [undefined, undefined, "7,8"]);
});

test("the colours follow a voice, but neither a clap nor a pause", () => {
  const top = new ColourTop();
  const sound = (db, seconds) => {
    for (let column = 0; column < seconds * 40; column++) top.note(db, 0.025);
    return top.db;
  };
  assert.deepEqual([sound(-25, 1), sound(0, 0.1), sound(-90, 60), sound(-22, 60), sound(-11, 1)], [-24, -24, -24, -24, -12]);
});
