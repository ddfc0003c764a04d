// Calls the app's own routes as this tab's visitor. ../routes.py has the other side.

import { download } from "../../viewer/assets/dom.js";

// This file is served at BASE/api/static/VERSION/server/assets/, whatever the base path is.
const API = new URL("../../../../", import.meta.url);
const SECRET_HEADER = "X-Fusion-Secret";
const NO_ANSWER = "The server could not be reached. Check the connection, and try again.";

/** A request that failed. Its message is for the visitor. */
export class RouteError extends Error {
  /**
   * @param {string} message
   * @param {number} status The HTTP status, or 0 if no answer came.
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * @typedef {object} CallOptions
 * @property {Record<string, string>} [params] Goes in the query.
 * @property {unknown} [json] Is sent as the body.
 * @property {Blob | string} [body] Is sent as it is, in place of `json`.
 * @property {AbortSignal} [signal]
 */

/**
 * Calls a route, and waits for however long it takes. Throws a `RouteError` unless it succeeds.
 * @param {string} path Such as "labels/open".
 * @param {CallOptions} [options]
 * @returns {Promise<Response>}
 */
export async function call(path, { params, json, body = JSON.stringify(json), signal } = {}) {
  const request = { method: "POST", headers: { [SECRET_HEADER]: await secret() }, body, signal };
  const response = await fetch(address(path, params), request).catch((error) => {
    throw signal?.aborted ? error : new RouteError(NO_ANSWER, 0);
  });
  if (response.status === 202) return call((await response.json()).next, { signal });
  if (!response.ok) throw refusal(response.status, await response.text());
  return response;
}

/**
 * Sends a file to a route. Unlike `call`, this tells how far it has come.
 * @param {string} path
 * @param {Blob} file
 * @param {{params: Record<string, string>, signal: AbortSignal, onProgress: (share: number) => void}} options
 * @returns {Promise<void>}
 */
export async function sendFile(path, file, { params, signal, onProgress }) {
  const request = new XMLHttpRequest();
  request.open("POST", address(path, params));
  request.setRequestHeader(SECRET_HEADER, await secret());
  request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / (total || 1));
  signal.throwIfAborted();
  const abort = () => request.abort();
  signal.addEventListener("abort", abort);
  await new Promise((resolve) => {
    request.onloadend = resolve;
    request.send(file);
  });
  signal.removeEventListener("abort", abort);
  if (request.status === 0) throw new RouteError(NO_ANSWER, 0);
  if (request.status >= 300) throw refusal(request.status, request.responseText);
}

/**
 * Saves what a route answered with `file_response`, and returns the file's name.
 * @param {Response} response
 * @returns {Promise<string>}
 */
export async function saveFile(response) {
  const name = decodeURIComponent(response.headers.get("content-disposition")?.split("UTF-8''")[1] ?? "");
  const content = await response.blob().catch(() => {
    throw new RouteError(NO_ANSWER, 0);
  });
  download(name, content, content.type);
  return name;
}

/**
 * Opens the WebSocket of a `socket_route`. Binary messages arrive as `ArrayBuffer`s.
 * @param {string} name
 * @param {Record<string, string>} [params]
 * @returns {Promise<WebSocket>}
 */
export async function openSocket(name, params) {
  // The answer brings the ticket that Safari needs behind a password: see ../tickets.py.
  await fetch(new URL("../_stcore/health", API)).catch(() => null);
  const url = address(`sockets/${name}`, params).replace(/^http/, "ws");
  const socket = new WebSocket(url, ["fusion", await secret()]);
  socket.binaryType = "arraybuffer";
  return new Promise((resolve, reject) => {
    socket.addEventListener("open", () => resolve(socket));
    socket.addEventListener("error", () => reject(new RouteError(NO_ANSWER, 0)));
  });
}

/**
 * @param {string} path
 * @param {Record<string, string>} [params]
 */
function address(path, params) {
  const url = new URL(path, API);
  url.search = new URLSearchParams(params).toString();
  return url.href;
}

/**
 * The tab's secret, which state/tab.js gets from the server as the page is first drawn.
 * @returns {Promise<string>}
 */
async function secret() {
  const known = () => Reflect.get(window, "fusionTab")?.secret;
  if (!known()) await new Promise((resolve) => window.addEventListener("fusion-secret", resolve, { once: true }));
  return known();
}

/**
 * @param {number} status
 * @param {string} text The answer's body, which may be a proxy's page.
 */
function refusal(status, text) {
  try {
    return new RouteError(JSON.parse(text).error, status);
  } catch {
    return new RouteError(`The server answered with error ${status}. Try again in a moment.`, status);
  }
}
