// The pitch as a line and the formants as dots. Each has a dark edge, so that it shows on any colour.

/** @import { Blocks } from "./blocks.js" */
/** @import { Projection } from "./types.js" */

export const N_FORMANTS = 4;

const EDGE_COLOR = "#000";
const LEAP = 1.3; // from one frame to the next: no glide, but another sound or another octave
const FORMANT_FRAMES = 150; // in a block
const DOT_RADII = { least: 1, most: 2.4 };

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Blocks} blocks
 * @param {Projection} projection
 * @param {string} color
 */
export function paintPitch(context, blocks, projection, color) {
  let [last, lastHertz] = [[NaN, NaN], NaN];
  context.beginPath();
  blocks.forEach("pitch", projection.view, (time, hertz) => {
    const [x, y] = [projection.x(time), projection.y(hertz)];
    const follows = Math.max(hertz / lastHertz, lastHertz / hertz) < LEAP;
    lastHertz = hertz;
    if (follows && Math.abs(x - last[0]) + Math.abs(y - last[1]) < 0.5) return; // a bat has many frames to a pixel
    if (!follows) context.moveTo(x - 0.01, y); // so that a lone frame shows
    context.lineTo(x, y); // which passes over NaN
    last = [x, y];
  });
  for (const [strokeStyle, lineWidth] of [[EDGE_COLOR, 4], [color, 2]]) {
    Object.assign(context, { strokeStyle, lineWidth, lineJoin: "round", lineCap: "round" }).stroke();
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Blocks} blocks
 * @param {Projection} projection
 * @param {string} color
 */
export function paintFormants(context, blocks, projection, color) {
  const apart = projection.x(projection.view.start + (blocks.range?.formants.seconds ?? 0) / FORMANT_FRAMES);
  const radius = Math.min(Math.max(apart / 1.5, DOT_RADII.least), DOT_RADII.most);
  context.beginPath();
  for (let row = 0; row < N_FORMANTS; row++) {
    let lastX = -Infinity;
    blocks.forEach("formants", projection.view, (time, hertz) => {
      const [x, y] = [projection.x(time), projection.y(hertz)];
      if (Number.isNaN(y) || x - lastX < radius) return;
      context.moveTo(x + radius, y);
      context.arc(x, y, radius, 0, 2 * Math.PI);
      lastX = x;
    }, row);
  }
  Object.assign(context, { strokeStyle: EDGE_COLOR, lineWidth: radius < 1.5 ? 1.4 : 2 }).stroke();
  Object.assign(context, { fillStyle: color }).fill();
}
