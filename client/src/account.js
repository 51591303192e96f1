// The routes that need an access token. Each method takes one `Call`, so all of its requests are for the same user.

import { isInconclusive, isRefusal, PawlError } from "./errors.js";
import { revokes, sendRevocation } from "./revocation.js";
import { bearer } from "./token.js";

/** @import { AccountDetails, Grant, ProfileEdit, Session } from "../types/index.js" */
/** @import { Api, RequestParts } from "./api.js" */
/** @import { Store } from "./browser-store.js" */
/** @import { Call } from "./call.js" */
/** @import { PageLifecycle } from "./page-lifecycle.js" */
/** @import { Renewal } from "./renewal.js" */
/** @import { SessionManager } from "./session-manager.js" */
/** @import { Tab } from "./state.js" */

export class Account {
  #parts;
  /**
   * The revocations that Pawl has not answered yet, each with its session id. An undefined id means all sessions.
   * @type {Map<Call, string | undefined>}
   */
  #pendingRevocations = new Map();

  /** @param {{ api: Api, tab: Tab, page: PageLifecycle, store: Store, sessions: SessionManager, renewal: Renewal }} parts */
  constructor(parts) {
    this.#parts = parts;
  }

  /**
   * @param {Call} call
   * @param {string | null} cursor
   * @returns {Promise<Session[]>}
   */
  async listSessions(call, cursor = null) {
    const path = cursor ? `/sessions?cursor=${encodeURIComponent(cursor)}` : "/sessions";
    const page = await this.send(call, path, "sessions", { method: "GET" });
    return page.cursor ? [...page.sessions, ...(await this.listSessions(call, page.cursor))] : page.sessions;
  }

  /**
   * @param {Call} call
   * @param {string} session
   * @returns {Promise<void>}
   */
  async endSession(call, session) {
    const { api, tab, sessions } = this.#parts;
    await this.#revokeEvenIfPageUnloads(call, session, (token) => sendRevocation(api, { session }, token));
    // The current session has ended, so tell the other tabs and clear the cookie. If that fails, the next page load does it.
    if (tab.state.user && revokes({ session }, tab.session)) await sessions.logout(call.user).catch(() => {});
  }

  /**
   * @param {Call} call
   * @returns {Promise<Grant[]>}
   */
  async listGrants(call) {
    return (await this.send(call, "/grants", "grants", { method: "GET" })).grants;
  }

  /**
   * @param {Call} call
   * @param {string} id
   * @returns {Promise<void>}
   */
  async endGrant(call, id) {
    await this.send(call, `/grants/${encodeURIComponent(id)}`, "message", { method: "DELETE" });
  }

  /**
   * @param {Call} call
   * @returns {Promise<void>}
   */
  async logoutAll(call) {
    const { api, sessions } = this.#parts;
    await this.#revokeEvenIfPageUnloads(call, undefined, (token) =>
      sessions.endAll(call.user, (signals) => sendRevocation(api, {}, token, signals)),
    );
  }

  /**
   * @param {Call} call
   * @param {{ currentPassword: string, newPassword: string }} json
   * @returns {Promise<void>}
   */
  async changePassword(call, json) {
    const { api, sessions } = this.#parts;
    await this.#sendAndRecheck(call, (token) =>
      sessions.endAll(call.user, (signals) => api.call("/password", "message", { headers: bearer(token), json, signals, keepalive: true })),
    );
  }

  /**
   * @param {Call} call
   * @param {{ newPassword: string }} json
   * @returns {Promise<void>}
   */
  async addPassword(call, json) {
    await this.send(call, "/password/add", "message", { json });
  }

  /**
   * @param {Call} call
   * @returns {Promise<AccountDetails>}
   */
  details(call) {
    return this.send(call, "/account", "user", { method: "GET" });
  }

  /**
   * @param {Call} call
   * @param {ProfileEdit} json
   * @returns {Promise<AccountDetails>}
   */
  async updateProfile(call, json) {
    const { api, tab, renewal } = this.#parts;
    const send = (/** @type {string} */ token) => api.call("/account", "user", { method: "PATCH", headers: bearer(token), json });
    const details = /** @type {AccountDetails} */ (await this.#sendAndRecheck(call, send));
    tab.announce({ kind: "yield", user: details.user });
    // Refresh too, because the access token may have the profile among its claims.
    await renewal.refreshAfterChange();
    return details;
  }

  /**
   * @param {Call} call
   * @param {"/email/verify" | "/email/change"} path
   * @param {object} json
   * @returns {Promise<void>}
   */
  async requestLink(call, path, json) {
    await this.send(call, path, "message", { json });
  }

  /**
   * @param {Call} call
   * @param {{ token: string }} json
   * @returns {Promise<void>}
   */
  async confirmEmail(call, json) {
    const { api, renewal } = this.#parts;
    await this.#sendAndRecheck(call, (token) => api.call("/email/confirm", "message", { headers: bearer(token), json }));
    // Refresh, because the state still has the old email and the token still has the old `email_verified`.
    await renewal.refreshAfterChange();
  }

  /**
   * @param {Call} call
   * @returns {Promise<void>}
   */
  async delete(call) {
    const { api, sessions } = this.#parts;
    await this.#sendAndRecheck(call, (token) =>
      sessions.endAll(call.user, (signals) =>
        api.call("/account", "message", { method: "DELETE", headers: bearer(token), signals, keepalive: true }),
      ),
    );
  }

  /**
   * Calls a route that does not change the current session.
   * @param {Call} call
   * @param {string} path
   * @param {string} field A field that a successful response must have.
   * @param {Pick<RequestParts, "method" | "json">} [parts]
   * @returns {Promise<any>}
   */
  send(call, path, field, parts) {
    return this.#asUser(call, (token) => this.#parts.api.call(path, field, { ...parts, headers: bearer(token) }));
  }

  /**
   * Calls a route that ends every session of the user and responds with a new session.
   * @param {Call} call
   * @param {string} path
   * @param {object} json
   * @returns {Promise<any>}
   */
  replaceSession(call, path, json) {
    return this.#sendAndRecheck(call, (token) => this.#parts.sessions.signInWithResponse(path, json, { user: call.user, token }));
  }

  /**
   * Sends a revocation that must take effect even if the page unloads first. An unloading page saves the revocation for the next load, and
   * also sends it at once if it has an access token.
   * @param {Call} call
   * @param {string | undefined} session
   * @param {(token: string) => Promise<unknown>} send
   * @returns {Promise<unknown>}
   */
  #revokeEvenIfPageUnloads(call, session, send) {
    const { api, tab, page, store } = this.#parts;
    this.#pendingRevocations.set(call, session);
    const work = this.#sendAndRecheck(call, send).finally(() => this.#pendingRevocations.delete(call));
    return page.guard(work, () => {
      if (tab.isOtherUser(call.user)) return;
      store.updateNow({ owed: [...this.#pendingRevocations].map(([{ user }, session]) => ({ user, session, asked: tab.now() })) });
      const token = tab.token();
      if (token) sendRevocation(api, { session }, token).catch(() => {});
      if (revokes({ session }, tab.session)) tab.announce({ kind: "logout", reason: null, user: call.user });
    });
  }

  /**
   * Sends a request that may end the current session or change its user. If the response is lost, a refresh finds out what happened.
   * @param {Call} call
   * @param {(token: string) => Promise<unknown>} send
   * @returns {Promise<unknown>}
   */
  #sendAndRecheck(call, send) {
    return this.#asUser(call, (token) =>
      send(token).catch((error) => {
        if (isInconclusive(error)) this.#parts.renewal.refreshInBackground();
        throw error;
      }),
    );
  }

  /**
   * Sends a request with the access token. After a 401, it refreshes once and retries once.
   * @template T
   * @param {Call} call
   * @param {(token: string) => Promise<T>} send
   * @returns {Promise<T>}
   */
  async #asUser(call, send) {
    const { api, tab } = this.#parts;
    const token = await call.token(api.baseUrl);
    if (!token && tab.state.user) throw new PawlError("TOKEN_EXPIRED", "The access token has expired, and was not renewed.");
    if (!token) throw new PawlError("TOKEN_MISSING", "Nobody is signed in.");
    return send(token).catch(async (error) => {
      if (!isRefusal(error)) throw error;
      // Pawl itself says that the session has ended, so this refresh does not count against the refresh budget.
      if (error.code === "SESSION_ENDED" && tab.token() === token) tab.markSuspect();
      const renewed = await call.tokenAfter(api.baseUrl, token);
      return renewed ? send(renewed) : Promise.reject(error);
    });
  }
}
