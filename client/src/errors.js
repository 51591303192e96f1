/** @import { ErrorCode, ErrorDetails } from "../types/index.js" */

export class PawlError extends Error {
  /**
   * @param {ErrorCode} code
   * @param {string} message
   * @param {ErrorDetails} [details]
   */
  constructor(code, message, details = {}) {
    super(message, "cause" in details ? { cause: details.cause } : {});
    // Older browsers ignore the `cause` option.
    if ("cause" in details) this.cause ??= details.cause;
    this.name = "PawlError";
    this.code = code;
    this.status = details.status;
    this.retryAfter = details.retryAfter;
    this.field = details.field;
    this.methods = details.methods;
    this.challenge = details.challenge;
    /** @type {ErrorDetails["proof"]} */
    this.proof = details.proof;
    Object.defineProperty(this, "proof", { enumerable: Boolean(details.proof) });
    // Hide the challenge from loggers, which copy enumerable properties. It proves the first factor of a login.
    Object.defineProperty(this, "challenge", { enumerable: false });
  }
}

/**
 * Tells whether Pawl itself says that this device's session is over. A 401 from a proxy says nothing about the session.
 * @param {unknown} error
 * @returns {error is PawlError & { status: 401 | undefined }}
 */
export function isRefusal(error) {
  return error instanceof PawlError && (error.code === "KEY_LOST" || (error.status === 401 && /^(TOKEN|SESSION)_/.test(error.code)));
}

/**
 * Tells whether a failed request may still have taken effect.
 * @param {unknown} error
 * @returns {boolean}
 */
export function isInconclusive(error) {
  return error instanceof PawlError && ["NETWORK", "BAD_RESPONSE", "UNAVAILABLE"].includes(error.code);
}

/** @returns {PawlError} */
export function userChanged() {
  return new PawlError("USER_CHANGED", "The call was not sent: a login or a logout came after it was begun.");
}

/** @returns {Error} An error like the one that an aborted `fetch` rejects with. */
export function abortError() {
  return Object.assign(new Error("The request was aborted."), { name: "AbortError" });
}
