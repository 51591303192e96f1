// Remembers that this tab was redirected to a provider, and reads the result from the URL when the tab returns.

import { PawlError } from "./errors.js";
import { absoluteUrl, optional, pageLocation, randomKey } from "./platform.js";

/** @import { ErrorCode, Method } from "../types/index.js" */
/**
 * @typedef {object} SavedLogin
 * @property {number} at
 * @property {string | undefined} returnTo
 * @property {string | undefined} tab A secret that identifies this tab. Pawl returns it together with a second-factor challenge.
 */

/** How long a login at a provider may take. It equals the lifetime of the cookie that Pawl sets for that login. */
const LIFETIME_MS = 30 * 60_000;

/**
 * The error codes with which a login at a provider can fail. Anyone can craft a URL, so no other text is copied from it into an error.
 * @type {ErrorCode[]}
 */
const ERROR_CODES = [
  "PROVIDER_DECLINED",
  "PROVIDER_UNAVAILABLE",
  "EMAIL_MISSING",
  "EMAIL_NOT_VERIFIED",
  "ACCOUNT_EXISTS",
  "IDENTITY_TAKEN",
  "ALREADY_LINKED",
  "REGISTRATION_CLOSED",
  "SIGNUP_REFUSED",
  "CHALLENGE_INVALID",
  "INVALID_CREDENTIALS",
  "SESSION_ENDED",
  "RATE_LIMITED",
  "PROOF_INVALID",
];
/** @type {Method[]} */
const METHODS = ["totp", "recoveryCode", "passkey", "enrol"];

export class ProviderRedirect {
  /**
   * What the previous page in this tab saved, if it redirected to a provider.
   * @type {SavedLogin | undefined}
   */
  #saved;
  #key;

  /**
   * Reads the saved login and removes it, so that only one page sees it.
   * @param {string} name
   */
  constructor(name) {
    this.#key = `${name} trip`;
    const saved = optional(() => JSON.parse(sessionStorage.getItem(this.#key) ?? ""));
    if (!saved) return;
    optional(() => sessionStorage.removeItem(this.#key));
    if (Date.now() - saved.at < LIFETIME_MS) this.#saved = saved;
  }

  /** @returns {boolean} */
  get hasReturned() {
    return this.#saved !== undefined;
  }

  /** @returns {boolean} Whether this is the page at which this tab's login at a provider was meant to end. */
  get isAtDestination() {
    const hostAndPath = (/** @type {URL | Location | undefined} */ url) => url && url.host + url.pathname.replace(/\/+$/, "");
    return (
      this.#saved !== undefined && (!this.#saved.returnTo || hostAndPath(absoluteUrl(this.#saved.returnTo)) === hostAndPath(pageLocation()))
    );
  }

  /**
   * @param {string | undefined} returnTo
   * @returns {string | undefined} The tab's secret.
   */
  begin(returnTo) {
    const tab = randomKey();
    this.#save({ at: Date.now(), returnTo, tab });
    return tab;
  }

  /**
   * Reads the result that Pawl has put in the login page's URL, and removes any challenge from the URL.
   * @returns {{ error?: PawlError, remember?: boolean } | undefined} Undefined if the query names no provider.
   */
  takeResult() {
    const query = new URLSearchParams(pageLocation()?.search);
    const fragment = new URLSearchParams(pageLocation()?.hash.slice(1));
    const provider = query.get("provider");
    const challenge = fragment.get("challenge");
    if (!provider) return undefined;
    if (challenge) history.replaceState(history.state, "", location.href.split("#")[0]);
    if (query.get("error") === "INVALID_REQUEST" && query.get("field") === "acceptTerms") {
      return { error: new PawlError("INVALID_REQUEST", "A new account needs `acceptTerms`.", { field: "acceptTerms" }) };
    }
    if (query.has("error")) {
      const code = ERROR_CODES.find((known) => known === query.get("error")) ?? "UNAVAILABLE";
      return { error: new PawlError(code, `The trip to the provider ended with ${code}.`) };
    }
    if (!challenge) return {};
    // Accept only a challenge that this tab asked for. An attacker's link could carry a challenge for the attacker's own account.
    if (!this.#saved || fragment.get("tab") !== this.#saved.tab) {
      return { error: new PawlError("CHALLENGE_INVALID", "This tab did not begin that login. Call loginWithProvider.") };
    }
    // Save the login again, because it continues to its `returnTo` after the second factor.
    if (this.#saved.returnTo) this.#save({ ...this.#saved, tab: undefined });
    const methods = METHODS.filter((known) => fragment.get("methods")?.split(",").includes(known));
    const error = new PawlError("SECOND_FACTOR_REQUIRED", "The login needs a second factor.", { challenge, methods });
    return { error, remember: query.get("remember") !== "false" };
  }

  /** @param {SavedLogin} saved */
  #save(saved) {
    optional(() => sessionStorage.setItem(this.#key, JSON.stringify(saved)));
  }
}
