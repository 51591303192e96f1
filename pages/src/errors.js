// Turns errors into messages for the user. Pawl's own messages are meant for developers, so they go to the console.

import { isInconclusive } from "../../client/src/errors.js";
import { PawlError } from "../../client/src/index.js";
import { format, words } from "./setup.js";
import { formatWait } from "./times.js";

/** @import { Method } from "../../client/types/index.js" */
/** @typedef {{ challenge: string, methods: readonly Method[] }} SecondStep */

/** The user chose not to continue, so no message is shown. */
export class Cancelled extends Error {}

/** An error whose message is meant for the user. */
export class DisplayError extends Error {
  /**
   * @param {string} sentence
   * @param {unknown} cause
   */
  constructor(sentence, cause) {
    super(sentence);
    this.cause = cause;
  }
}

/**
 * @param {Record<string, string>} sentences Messages for the error codes whose usual message would mislead here.
 * @returns {(error: unknown) => never}
 */
export function reword(sentences) {
  return (error) => {
    const sentence = sentences[codeOf(error)];
    throw sentence ? new DisplayError(sentence, error) : error;
  };
}

/**
 * @param {unknown} error
 * @returns {SecondStep | undefined} The challenge, if the error says that a login needs a second step.
 */
export function challengeOf(error) {
  const { challenge, methods } = error instanceof PawlError ? error : {};
  return challenge && methods ? { challenge, methods } : undefined;
}

/**
 * @param {unknown} error
 * @returns {boolean} Whether the error asks for two factors from a user who has no authenticator app, and so must use a passkey.
 */
export function needsPasskey(error) {
  return error instanceof PawlError && error.methods?.includes("totp") === false;
}

/**
 * @param {unknown} error
 * @returns {boolean} Whether Pawl gave no clear answer, so that the request may have taken effect.
 */
export function isUnanswered(error) {
  return isInconclusive(error instanceof DisplayError ? error.cause : error);
}

/**
 * @param {unknown} error
 * @returns {boolean} Whether the error says that a mailed link or code no longer works.
 */
export function isStale(error) {
  return codeOf(error) === "LINK_INVALID";
}

/**
 * Rethrows the error, unless it says that the thing to remove is already gone.
 * @param {unknown} error
 */
export function ignoreNotFound(error) {
  if (codeOf(error) !== "NOT_FOUND") throw error;
}

/**
 * @param {unknown} error
 * @returns {string}
 */
export function codeOf(error) {
  if (error instanceof DisplayError) return codeOf(error.cause);
  return error instanceof PawlError ? error.code : "other";
}

/**
 * @param {unknown} error
 * @returns {string | undefined} The field of the request that Pawl refused, if Pawl names one.
 */
export function fieldOf(error) {
  return error instanceof PawlError ? error.field : undefined;
}

/**
 * Logs the error, and returns a message that tells the user what happened and what to do next.
 * @param {unknown} error
 * @returns {string}
 */
export function explain(error) {
  console.warn(error instanceof DisplayError ? error.cause : error);
  if (error instanceof DisplayError) return error.message;
  if (isRefusedByHook(error)) return error.message;
  /** @type {Record<string, string>} */
  const sentences = words.problems;
  const when = formatWait((error instanceof PawlError && error.retryAfter) || 60);
  return format(sentences[codeOf(error)] ?? words.problems.other, { when });
}

/**
 * @param {unknown} error
 * @returns {error is PawlError} Whether the error has the message of the team's sign-up hook, which is meant for the user.
 */
function isRefusedByHook(error) {
  return error instanceof PawlError && error.code === "SIGNUP_REFUSED" && error.status !== undefined && error.field !== "email";
}
