// Sends one request to Pawl. Anything but a successful response from Pawl itself becomes a PawlError.

import { abortError, PawlError } from "./errors.js";
import { absoluteUrl, optional } from "./platform.js";

/** @import { User } from "../types/index.js" */
/** @import { Network } from "./network.js" */
/** @typedef {{ accessToken: string, expiresIn: number, user: User, refreshToken?: string, deviceToken?: string }} SignedIn */
/**
 * @typedef {object} RequestParts
 * @property {string} [method]
 * @property {object | undefined} [json]
 * @property {Record<string, string>} [headers]
 * @property {AbortSignal[]} [signals] Any of these signals aborts the request.
 * @property {boolean} [keepalive] Whether the request continues after the page unloads.
 */

export class Api {
  /**
   * @param {string} baseUrl
   * @param {Network} network
   * @param {number} timeoutMs
   * @param {boolean} usesCookies
   */
  constructor(baseUrl, network, timeoutMs, usesCookies) {
    this.baseUrl = baseUrl;
    this.network = network;
    this.timeoutMs = timeoutMs;
    this.usesCookies = usesCookies;
  }

  /**
   * Calls a route and returns its JSON. The request starts synchronously, and has been answered or aborted when the promise settles.
   * @param {string} path
   * @param {string} field A field that a successful response must have.
   * @param {RequestParts} parts
   * @returns {Promise<any>}
   */
  async call(path, field, parts) {
    const { response, text } = await this.#withTimeout(parts.signals ?? [], (signal) => this.#exchange(path, parts, signal));
    const body = optional(() => JSON.parse(text));
    if (response.ok && body?.[field] !== undefined) return body;
    const details = { status: response.status, retryAfter: retryAfter(response.headers) };
    if (!response.ok && typeof body?.code === "string" && typeof body.error === "string") {
      const { challenge, methods, reason, htu, now } = body;
      const proof =
        body.code === "PROOF_INVALID" ? { reason, htu, now, nonce: response.headers.get("DPoP-Nonce") ?? undefined } : undefined;
      throw new PawlError(body.code, body.error, { ...details, challenge, methods, proof, field: body.field });
    }
    throw new PawlError("BAD_RESPONSE", `Something other than Pawl answered ${path} with ${response.status}.`, details);
  }

  /**
   * Sends an empty POST with the cookie, and ignores the response. A beacon outlives the page even in browsers where `fetch` does not.
   * @param {string} path
   */
  beacon(path) {
    optional(() => navigator.sendBeacon(this.baseUrl + path));
  }

  /**
   * @template T
   * @param {AbortSignal[]} signals
   * @param {(signal: AbortSignal) => Promise<T>} exchange
   * @returns {Promise<T>}
   */
  async #withTimeout(signals, exchange) {
    const controller = new AbortController();
    const abort = () => controller.abort();
    const timer = setTimeout(abort, this.timeoutMs);
    for (const signal of signals) signal.addEventListener("abort", abort);
    try {
      return await new Promise((resolve, reject) => {
        // Reject here too, because an app's own `fetch` may ignore the signal.
        controller.signal.addEventListener("abort", () => reject(abortError()));
        if (signals.some((signal) => signal.aborted)) abort();
        else exchange(controller.signal).then(resolve, reject);
      });
    } catch (cause) {
      const hint = "If it is on another origin, check that PAWL_ALLOWED_ORIGINS lists this one.";
      throw new PawlError("NETWORK", `Pawl did not answer at ${this.baseUrl}. ${hint}`, { cause });
    } finally {
      clearTimeout(timer);
      for (const signal of signals) signal.removeEventListener("abort", abort);
    }
  }

  /**
   * @param {string} path
   * @param {RequestParts} parts
   * @param {AbortSignal} signal
   * @returns {Promise<{ response: Response, text: string }>}
   */
  async #exchange(path, { method = "POST", json, headers = {}, keepalive = false }, signal) {
    const url = this.baseUrl + path;
    // Under jsdom, the signal comes from jsdom, and Node's `fetch` may reject it.
    const isSignalAccepted = !globalThis.Request || optional(() => new Request(absoluteUrl(url) ?? url, { signal }));
    const response = await this.network.send(url, {
      method,
      headers: json ? { ...headers, "Content-Type": "application/json" } : headers,
      body: json ? JSON.stringify(json) : null,
      credentials: this.usesCookies ? "include" : "omit",
      // Pawl never redirects. A captive portal does, and it must not receive the password or the idempotency key.
      redirect: "error",
      keepalive,
      signal: isSignalAccepted ? signal : null,
    });
    return { response, text: await response.text() };
  }
}

/**
 * Reads `Retry-After` as a number of seconds. A date is compared with the server's `Date`, because this device's clock may be wrong.
 * @param {Headers} headers
 * @returns {number | undefined}
 */
function retryAfter(headers) {
  const value = headers.get("Retry-After") ?? "";
  if (/^\d+$/.test(value)) return Number(value);
  const seconds = (Date.parse(value) - (Date.parse(headers.get("Date") ?? "") || Date.now())) / 1000;
  return seconds > 0 ? seconds : undefined;
}
