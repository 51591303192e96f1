// The routes for mailed links and codes that neither need a session nor start one.

import { isInconclusive } from "./errors.js";

/** @import { Code, CodeRequest, CodeSent, Link, LinkRequest, MailedSecret, Remembered } from "../types/index.js" */
/** @import { Api } from "./api.js" */
/** @import { NativeTokens } from "./native-tokens.js" */
/** @import { Renewal } from "./renewal.js" */

/**
 * Extracts the token from a text to which a mail tracker has added something, as in `#token=…?utm_source=mail`.
 * @param {string} text
 * @returns {string} The token. If there is none, the text is returned unchanged, and Pawl will reject it.
 */
export function cleanToken(text) {
  return /pawl_lk\d+_[\w-]+/.exec(text)?.[0] ?? text;
}

/**
 * @param {MailedSecret} secret
 * @returns {MailedSecret} Only the fields that Pawl needs, which are a link's token, or a code with its challenge.
 */
export function secretFields(secret) {
  if ("emailCode" in secret && secret.emailCode !== undefined) return { challenge: secret.challenge, emailCode: secret.emailCode };
  return { token: cleanToken(/** @type {{ token: string }} */ (secret).token) };
}

export class Links {
  #api;
  #renewal;
  #nativeTokens;

  /**
   * @param {Api} api
   * @param {Renewal} renewal
   * @param {NativeTokens | undefined} nativeTokens
   */
  constructor(api, renewal, nativeTokens) {
    this.#api = api;
    this.#renewal = renewal;
    this.#nativeTokens = nativeTokens;
  }

  /**
   * @param {"/signup" | "/password/forgot" | "/login/email"} path
   * @param {LinkRequest} json
   * @returns {Promise<void>}
   */
  async request(path, json) {
    await this.#api.call(path, "message", { json });
  }

  /**
   * @param {"/signup" | "/password/forgot" | "/login/email"} path
   * @param {CodeRequest} json
   * @returns {Promise<CodeSent>}
   */
  async requestCode(path, json) {
    const { challenge } = await this.#api.call(path, "challenge", { json: { ...json, method: "code" } });
    return { challenge };
  }

  /**
   * @param {MailedSecret} json
   * @returns {Promise<Link>}
   */
  inspect(json) {
    return this.#api.call("/link", "purpose", { json });
  }

  /**
   * Verifies an email during an enrolment at login. The challenge identifies the user, so no access token is sent.
   * @param {"/email/verify" | "/email/confirm"} path
   * @param {{ challenge: string, token?: string, returnTo?: string | undefined }} json
   * @returns {Promise<void>}
   */
  async withChallenge(path, json) {
    await this.#api.call(path, "message", { json });
  }

  /**
   * Uses a link that sets a password and ends every session of its user. The link may belong to anyone, so a refresh then finds out whether
   * the current session has ended.
   * @param {"/password/reset" | "/email/undo"} path
   * @param {MailedSecret & Code & Remembered & { newPassword: string }} json
   * @returns {Promise<void>}
   */
  async setPassword(path, json) {
    try {
      const answer = await this.#api.call(path, "message", { json: { ...json, ...(await this.#nativeTokens?.loginFields()) } });
      await this.#nativeTokens?.saveDeviceToken(answer);
    } catch (error) {
      if (isInconclusive(error)) this.#renewal.refreshAfterChange();
      throw error;
    }
    await this.#renewal.refreshAfterChange();
  }
}
