// Logs in with providers such as Google, and links them to an account. Both redirect to the provider, and Pawl's callback finishes the job.

import { PawlError } from "./errors.js";

/** @import { NativeToken, Provider, ProviderLogin, Remembered, ReturnTo, SignUpFields, User } from "../types/index.js" */
/** @import { Account } from "./account.js" */
/** @import { Api } from "./api.js" */
/** @import { Binding } from "./binding.js" */
/** @import { Call } from "./call.js" */
/** @import { ProviderRedirect } from "./provider-redirect.js" */
/** @import { SessionManager } from "./session-manager.js" */
/** @import { Tab } from "./state.js" */

export class Providers {
  #parts;
  /** @type {Promise<User | null> | undefined} */
  #outcome;

  /** @param {{ api: Api, tab: Tab, redirect: ProviderRedirect, sessions: SessionManager, account: Account, binding: Binding }} parts */
  constructor(parts) {
    this.#parts = parts;
  }

  /** @returns {Promise<Provider[]>} */
  async list() {
    return (await this.#parts.api.call("/providers", "providers", { method: "GET" })).providers;
  }

  /**
   * @param {string} provider
   * @param {ProviderLogin} how
   * @returns {Promise<void>}
   */
  async logIn(provider, { returnTo, remember, name, locale, acceptTerms }) {
    const { api, redirect, sessions, binding } = this.#parts;
    this.#requireCookies();
    await sessions.flushLogout();
    const key = await binding.query();
    const remembers = await sessions.remember.decide(remember);
    const tab = redirect.begin(returnTo) ?? "";
    const query = new URLSearchParams({ tab, ...key });
    const optional = { returnTo, remember: !remembers && "false", name, locale, acceptTerms: acceptTerms === true && "true" };
    for (const [parameter, value] of Object.entries(optional)) if (value) query.set(parameter, value);
    location.assign(`${api.baseUrl}${pathOf(provider)}/login?${query}`);
  }

  /**
   * Finishes a login at a provider. Every call returns the first call's result, because that call removes the challenge from the URL.
   * @returns {Promise<User | null>}
   */
  finishLogin() {
    return (this.#outcome ??= this.#finishLogin());
  }

  /**
   * @param {string} name
   * @param {NativeToken & Remembered & SignUpFields} json
   * @returns {Promise<User>}
   */
  logInWithToken(name, json) {
    return this.#parts.sessions.signIn(`${pathOf(name)}/token`, json);
  }

  /**
   * @param {Call} call
   * @param {string} name
   * @param {ReturnTo} json
   * @returns {Promise<void>}
   */
  async link(call, name, json) {
    this.#requireCookies();
    location.assign((await this.#parts.account.send(call, `${pathOf(name)}/link`, "url", { json })).url);
  }

  /**
   * @param {Call} call
   * @param {string} name
   * @returns {Promise<void>}
   */
  async unlink(call, name) {
    await this.#parts.account.send(call, pathOf(name), "message", { method: "DELETE" });
  }

  #requireCookies() {
    if (this.#parts.api.usesCookies) return;
    throw new PawlError(
      "INVALID_REQUEST",
      "A trip to a provider needs cookies. With `storage`, use the provider's SDK and loginWithIdToken.",
    );
  }

  /** @returns {Promise<User | null>} */
  async #finishLogin() {
    const { tab, redirect, sessions } = this.#parts;
    const result = redirect.takeResult();
    if (result?.remember !== undefined) sessions.remember.pendingChoice = result.remember;
    if (result?.error) throw result.error;
    if (result || !redirect.isAtDestination) return null;
    await sessions.refresh(() => tab.state.status === "unknown");
    return tab.state.user;
  }
}

/**
 * @param {string} name
 * @returns {string}
 */
function pathOf(name) {
  return `/providers/${encodeURIComponent(name)}`;
}
