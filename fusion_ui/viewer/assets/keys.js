// Shortcuts are Latin letters and digits, whatever the keyboard types.

const LATIN = /^(?:[ -~]+|\p{Script=Latin})$/u;

/**
 * The key of an event. Where the layout has another script, it is the letter or digit that a US
 * keyboard has in that place. A Latin layout, such as Dvorak or AZERTY, keeps its own letters.
 * @param {{key?: string, code?: string}} event
 * @returns {string}
 */
export function latinKey({ key = "", code = "" }) {
  const place = /^(?:Key|Digit)(\w)$/.exec(code)?.[1].toLowerCase();
  // Greek has a dead key on Shift+W, and Hebrew an apostrophe on W.
  const isOddW = code === "KeyW" && (key === "Dead" || key === "'");
  return place && (isOddW || !LATIN.test(key)) ? place : key;
}
