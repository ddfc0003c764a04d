// Reading what people type into the viewer's fields.

const PLAIN = /^(\d+\.?\d*|\.\d+)$/;
const GROUPED = /^[1-9]\d{0,2}([,\s']\d{3})+(\.\d*)?$/;

/**
 * Whether a key belongs to an input method, as the Enter that accepts a Japanese word does.
 * Safari ends the composition before that key's event, which only its code 229 then gives away.
 * @param {KeyboardEvent} event
 */
export const isComposing = (event) => event.isComposing || event.keyCode === 229;

/**
 * Seconds, from a number with a decimal point or comma, or a time such as 1:02.5. Otherwise NaN.
 * @param {string} text
 */
export function readTime(text) {
  const parts = text.trim().replace(",", ".").split(":");
  if (parts.length > 3 || !parts.every((part) => PLAIN.test(part))) return NaN;
  return parts.reduce((sum, part) => sum * 60 + Number(part), 0);
}

/**
 * Hertz, from such as 2500, 2,500, 62,5 or 2.5 kHz. Otherwise NaN.
 * Nobody gives hertz to a thousandth, so a comma before three digits marks thousands.
 * @param {string} text
 */
export function readFrequency(text) {
  const [, digits = "", kilo] = /^(.*?)\s*(k?)(?:hz)?$/i.exec(text.trim()) ?? [];
  const plain = GROUPED.test(digits) && !kilo ? digits.replace(/[,\s']/g, "") : digits.replace(",", ".");
  return PLAIN.test(plain) ? Number(kilo ? `${plain}e3` : plain) : NaN;
}
