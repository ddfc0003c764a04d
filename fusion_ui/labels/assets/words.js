// Numbers for people, and elements whose text is never read as HTML.

const digits = (value, most) => value.toLocaleString("en", { maximumSignificantDigits: most, useGrouping: false });

export const hertz = (value) => (value >= 1e4 ? `${digits(value / 1000, 4)} kHz` : `${digits(value, 4)} Hz`);
export const seconds = (value) => (value < 1 ? `${digits(value * 1000, 4)} ms` : `${digits(value, 5)} s`);
export const decibels = (value) => `${value.toFixed(1).replace("-", "−")} dB`;
export const counted = (count) => `${count.toLocaleString("en")} ${count === 1 ? "label" : "labels"}`;
export const listed = (things) => new Intl.ListFormat("en-GB").format(things);

/**
 * The measurements that are shown: heading, name in the server's answer, wording, meaning.
 * @type {[string, string, (value: any) => string, string][]}
 */
const MEASURES = [
  ["Peak", "peak_freq", hertz, "The frequency of the strongest point"],
  ["Level", "peak_level", decibels, "The level of the strongest point. A full-scale sine reads 0 dB"],
  ["Centre", "centre_freq", hertz, "The frequency that halves the energy"],
  ["90% duration", "duration_90", seconds, "From where 5% of the energy has passed to where 95% has"],
  ["90% bandwidth", "bandwidth_90", hertz, "From the frequency with 5% of the energy below it to that with 95%"],
];

const OF_PITCH = [
  ["Pitch", "pitch_median", hertz, "The median pitch of the voiced part"],
  ["Min pitch", "pitch_min", hertz, "The lowest pitch"],
  ["Max pitch", "pitch_max", hertz, "The highest pitch"],
  ["Voiced", "voiced_share", (share) => `${Math.round(100 * share)}%`, "The share of the time that has a pitch"],
  ["Intensity", "intensity", decibels, "The mean power, on Praat’s scale. A full-scale sine reads 91 dB"],
];
const OF_FORMANTS = [1, 2, 3, 4].map((number) => [`F${number}`, `f${number}`, (value) => hertz(Math.round(value)), `Formant ${number} at the middle`]);
const WITH_PITCH = [...OF_PITCH, ...MEASURES];
const WITH_FORMANTS = [OF_PITCH[0], ...OF_FORMANTS, ...OF_PITCH.slice(1), ...MEASURES];

/**
 * Those that go with the viewer's tracks. The same tracks give the same array.
 * @type {(tracks: { pitch: boolean, formants: boolean }) => typeof MEASURES}
 */
export const measuresFor = ({ pitch, formants }) => (formants ? WITH_FORMANTS : pitch ? WITH_PITCH : MEASURES);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const button = (text, title, onclick) => element("button", { type: "button", title, onclick }, text);
