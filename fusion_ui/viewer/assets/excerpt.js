// Save WAV. server/downloads.py has the other side.

import { call, saveFile } from "../../server/assets/routes.js";

/**
 * @param {object} viewer
 * @param {{recording: string, channel: number | null}} viewer.message
 * @param {{start: number, end: number}} viewer.selection
 * @param {{tell: (text: string) => void}} viewer.selectionBar
 */
export async function saveWav({ message, selection, selectionBar }) {
  const params = { sound: message.recording, channel: `${message.channel ?? ""}`, start: `${selection.start}`, end: `${selection.end}` };
  try {
    await saveFile(await call("excerpt", { params }));
  } catch (error) {
    selectionBar.tell(/** @type {Error} */ (error).message);
  }
}
