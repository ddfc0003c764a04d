// Where the panels stand.

import { clamp } from "./geometry.js";

const PHONE_WIDTH = 640;
const TITLE_HEIGHT = 24;
const AXIS_HEIGHT = 22;
const WAVEFORM_HEIGHT = { usual: 32, tall: 120 };
const MOST_FOR_STRIPS = 0.2; // of the height; further strips lengthen the page
const RIGHT_MARGIN = 8;
const COLUMN_GAP = 20;
const NARROWEST_PANEL = 215;

export const isPhone = () => innerWidth <= PHONE_WIDTH;

// Equal panels in rows, within `width`, and within `height` unless they would be too low to read.
// Returns their size, each one's place, and the room that they take.
export function arrange({ count, stacked, compact, grid, width, height, strips, isWaveformTall }) {
  const isTight = compact && isPhone();
  const margin = (grid === "log" ? 84 : 60) - (isPhone() ? 8 : 0);
  const waveform = compact ? 0 : WAVEFORM_HEIGHT[isWaveformTall ? "tall" : "usual"];
  const under = waveform + Math.min(strips, MOST_FOR_STRIPS * height);
  const above = isTight ? TITLE_HEIGHT - 4 : TITLE_HEIGHT;
  const room = width - margin - RIGHT_MARGIN + COLUMN_GAP;
  const abreast = stacked ? 1 : Math.max(Math.floor(room / NARROWEST_PANEL), isTight && count > 3 ? 2 : 1);
  const rows = Math.ceil(count / abreast);
  const columns = Math.ceil(count / rows);
  const least = isTight ? 64 : rows > 1 ? 110 : 200;
  const panelHeight = Math.floor(clamp((height - under - AXIS_HEIGHT) / rows - above, least, isTight ? 240 : 1400));
  const panelWidth = Math.max(Math.floor(room / columns) - COLUMN_GAP, 16);
  const places = Array.from({ length: count }, (_, index) => ({
    left: margin + (index % columns) * (panelWidth + COLUMN_GAP),
    top: above + Math.floor(index / columns) * (panelHeight + above),
    isFirstInRow: index % columns === 0,
    isInLastRow: Math.floor(index / columns) === rows - 1,
    isLastInColumn: index + columns >= count,
  }));
  return {
    width,
    size: [panelWidth, panelHeight],
    places,
    margin,
    waveform,
    strips,
    foot: waveform + strips + AXIS_HEIGHT,
    height: rows * (panelHeight + above) + waveform + strips + AXIS_HEIGHT,
  };
}
