// Runs in the page for live.py. It notes when each beep is heard and when it is drawn, and uses
// nothing of the app but the microphone's track and the fused picture's pixels.

/* global MediaStreamTrackProcessor, document, requestAnimationFrame, window */

const LOUD = 0.25; // of full scale
const BRIGHT = 400; // red and green together
const JERK_PIXELS = 2; // off an even speed, from one frame to the next
const SPAN_SECONDS = 3;

const now = () => performance.now() / 1000;
const fresh = () => ({ heard: [], drawn: [], nFrames: 0, nJerks: 0, longestFrame: 0 });
let seen = fresh();
let track;

const ask = navigator.mediaDevices?.getUserMedia.bind(navigator.mediaDevices);
if (ask) {
  navigator.mediaDevices.getUserMedia = async (wishes) => {
    const stream = await ask(wishes);
    [track] = stream.getAudioTracks();
    return stream;
  };
}

async function listen() {
  let [offset, lastLoud] = [Infinity, -Infinity];
  for await (const block of new MediaStreamTrackProcessor({ track, maxBufferSize: 200 }).readable) {
    const samples = new Float32Array(block.numberOfFrames);
    block.copyTo(samples, { planeIndex: 0, format: "f32-planar" });
    // The block that came soonest after its capture ties the microphone's clock to the page's.
    offset = Math.min(offset, now() - (block.timestamp + block.duration) / 1e6);
    const at = samples.findIndex((each) => Math.abs(each) > LOUD);
    if (at >= 0) {
      const time = offset + block.timestamp / 1e6 + at / block.sampleRate;
      if (time - lastLoud > 0.5) seen.heard.push(time);
      lastLoud = time;
    }
    block.close();
  }
}

// The pixel at which the newest beep starts, or -1.
function beepStart(canvas, height) {
  const { width } = canvas;
  const { data } = canvas.getContext("2d").getImageData(0, Math.round((1 - height) * canvas.height) - 3, width, 7);
  const isBright = (x) => [0, 1, 2, 3, 4, 5, 6].some((y) => data[4 * (y * width + x)] + data[4 * (y * width + x) + 1] > BRIGHT);
  let start = -1;
  for (let x = width - 1; x >= 0 && (start < 0 || x > start - 30); x--) if (isBright(x)) start = x;
  return start;
}

async function look(height) {
  const canvas = [...document.querySelectorAll(".sf-live canvas")].at(-1);
  let [before, then, isNew] = [Infinity, NaN, false];
  while (canvas.isConnected) {
    const time = (await new Promise(requestAnimationFrame)) / 1000;
    if (isNew) seen.drawn.push(now()); // the frame before this one is on screen by now
    const start = beepStart(canvas, height);
    const moved = ((time - then) * canvas.width) / SPAN_SECONDS;
    isNew = start > before + 30;
    if (!isNew && Math.abs(before - start - moved) > JERK_PIXELS) seen.nJerks++;
    seen.nFrames++;
    seen.longestFrame = Math.max(seen.longestFrame, time - then || 0);
    [before, then] = [start, time];
  }
}

window.probe = {
  start(height) {
    listen();
    look(height);
  },
  take() {
    const result = { ...seen, end: now() };
    seen = fresh();
    return result;
  },
};
