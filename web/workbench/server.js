// Calls the server, and tells the user of what goes wrong. Addresses are relative, so each has the secret.

import { byId } from "../viewer/dom.js";

/** A newer edit has stopped the work. */
const OVERTAKEN = 409;
/** The server no longer has the scene. */
export const FORGOTTEN = 410;
const UNREACHABLE = "The workbench has stopped. Your text is still here, so copy it if it is not saved.";

export class Refusal extends Error {
  /**
   * @param {number} status 0 if there was no reply.
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @type {(call: string, body: unknown) => Promise<Response>} */
export async function send(call, body) {
  const headers = { "Content-Type": "application/json" };
  // Half of a pair of surrogates is no text for the server.
  const text = JSON.stringify(body, (_, value) =>
    typeof value === "string" ? value.replace(/\p{Cs}/gu, "\uFFFD") : value,
  );
  const response = await fetch(call, { method: "POST", headers, body: text }).catch(() => null);
  if (!response || response.status === 403) throw new Refusal(0, UNREACHABLE);
  if (!response.ok) throw new Refusal(response.status, await response.text());
  return response;
}

/** @type {<Reply>(call: string, body: unknown) => Promise<Reply>} */
export const ask = async (call, body) => (await send(call, body)).json();

/** @type {(text: string, isError?: boolean) => void} */
export function notify(text, isError = true) {
  byId("notice").classList.toggle("error", isError);
  byId("notice-text").textContent = text;
  byId("notice").hidden = false;
}

/** @type {(error: unknown) => boolean} Whether a newer request is about to make this one needless. */
export const isOutdated = (error) =>
  error instanceof Refusal && [OVERTAKEN, FORGOTTEN].includes(error.status);

/** @type {(error: unknown) => undefined} */
export function tell(error) {
  if (!(error instanceof Refusal)) throw error;
  if (!isOutdated(error)) notify(error.message);
}
