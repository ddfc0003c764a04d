// Labels in the browser's storage, version 2. IndexedDB has room for the largest table, and a
// document is cut into pages by id, so that an edit writes a few hundred entries and not all.
//
// The keys are [shelf, page] for { rate, entries }, and [shelf, -1] for the status and its time.

import { rescaled } from "./document.js";
import { OLD_PREFIX, fromVersion1 } from "./migration.js";

/** @import { LabelDocument } from "./document.js" */
/** @import { Entry, Status } from "./types.js" */

const STORE = "labels";
const STATUS_PAGE = -1;
const PAGE_IDS = 256;

/** @type {Promise<IDBDatabase> | undefined} */
let database;

/**
 * What is stored of a sound, or null.
 * @param {string} shelf
 * @returns {Promise<{ entries: Entry[], status: Status } | null>}
 */
export async function load(shelf) {
  const [status, ...pages] = (await transact("readonly", (store) => store.getAll(wholeOf(shelf)))).result;
  if (!status) return null;
  const entriesOf = (/** @type {{ rate: number, entries: Entry[] }} */ { rate, entries }) => entries.map((entry) => rescaled(entry, status.rate / rate));
  return { entries: pages.flatMap(entriesOf), status };
}

/**
 * Store the entries with these ids, or with null the whole document. It happens whole or not at all.
 * @param {string} shelf
 * @param {LabelDocument} doc
 * @param {number[] | null} ids
 */
export function save(shelf, doc, ids) {
  return transact("readwrite", (store) => {
    if (!ids) store.delete(wholeOf(shelf));
    for (const page of new Set((ids ?? [...doc.entries.keys()]).map((id) => Math.floor(id / PAGE_IDS)))) {
      const entries = Array.from({ length: PAGE_IDS }, (_, index) => doc.entries.get(page * PAGE_IDS + index)).filter(Boolean);
      if (entries.length) store.put({ rate: doc.rate, entries }, [shelf, page]);
      else store.delete([shelf, page]);
    }
    store.put({ ...doc.status, time: Date.now() }, [shelf, STATUS_PAGE]);
    store.transaction.commit(); // now, since the page may be about to close
  });
}

/** @param {string} shelf */
export const forget = (shelf) => transact("readwrite", (store) => store.delete(wholeOf(shelf)));

/**
 * Forget the labels that a file holds too, if they have not changed for this long.
 * @param {number} milliseconds
 */
export async function forgetSaved(milliseconds) {
  const isDue = (/** @type {boolean} */ unsaved, /** @type {number} */ time) => !unsaved && Date.now() - time >= milliseconds;
  for (const key of Object.keys(localStorage).filter((each) => each.startsWith(OLD_PREFIX))) {
    const old = fromVersion1(localStorage.getItem(key));
    if (old && isDue(old.status.unsaved, old.time)) localStorage.removeItem(key);
  }
  await transact("readwrite", (store) => {
    const keys = store.getAllKeys();
    keys.onsuccess = () => {
      for (const [shelf, page] of /** @type {[string, number][]} */ (keys.result)) {
        if (page !== STATUS_PAGE) continue;
        const status = store.get([shelf, page]);
        status.onsuccess = () => isDue(status.result.unsaved, status.result.time) && store.delete(wholeOf(shelf));
      }
    };
  });
}

const wholeOf = (/** @type {string} */ shelf) => IDBKeyRange.bound([shelf, STATUS_PAGE], [shelf, Infinity]);

/**
 * Resolves with what `use` returns, once the transaction is complete.
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(store: IDBObjectStore) => T} use
 * @returns {Promise<T>}
 */
async function transact(mode, use) {
  try {
    const transaction = (await (database ??= connect())).transaction(STORE, mode);
    const result = use(transaction.objectStore(STORE));
    return await new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(result);
      transaction.onabort = () => reject(transaction.error);
    });
  } catch (error) {
    database = undefined; // the browser may have closed it
    throw error;
  }
}

/** @returns {Promise<IDBDatabase>} */
function connect() {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open("spectrogram-fusion", 2);
    request.onupgradeneeded = () => request.result.createObjectStore(STORE);
    request.onerror = () => reject(request.error);
    request.onsuccess = () => {
      request.result.onversionchange = () => request.result.close();
      resolve(request.result);
    };
  });
}
