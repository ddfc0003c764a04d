// Numbers for people.

const NOTES = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"];
export const AUDIBLE = [16, 20000]; // only these hertz have note names

export const minus = (text) => `${text}`.replace("-", "−");
export const rounded = (value, digits) => Number(value.toPrecision(digits));

// With enough digits to tell neighbouring pixels of `span` apart.
export function formatWithin(value, span) {
  return value.toFixed(Math.min(Math.max(3 - Math.floor(Math.log10(span)), 0), 7));
}

export function durationText(seconds) {
  return seconds < 1 ? `${rounded(seconds * 1000, 4)} ms` : `${rounded(seconds, 5)} s`;
}

export function hertzText(hertz) {
  return hertz < 10000 ? `${rounded(hertz, 4)} Hz` : `${rounded(hertz / 1000, 4)} kHz`;
}

// A selection's duration and bandwidth.
export function sizeText({ start, end, low, high }) {
  const seconds = durationText(Number((end - start).toFixed(9)));
  return low == null ? seconds : `${seconds} × ${hertzText(high - low)}`;
}

// Notes are numbered as in MIDI, where 69 is the A at 440 Hz.
export const noteOf = (hertz) => 69 + 12 * Math.log2(hertz / 440);
export const hertzOfNote = (note) => 440 * 2 ** ((note - 69) / 12);
export const noteName = (note) => `${NOTES[note % 12]}${Math.floor(note / 12) - 1}`;

export function noteText(hertz) {
  if (!(hertz >= AUDIBLE[0] && hertz <= AUDIBLE[1])) return "";
  const note = Math.round(noteOf(hertz));
  const cents = Math.round((noteOf(hertz) - note) * 100);
  return `${noteName(note)} ${cents < 0 ? "−" : "+"}${Math.abs(cents)}¢`;
}
