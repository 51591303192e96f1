// Holds the signed-in user and the access token. Both are kept only in memory, and tabs tell each other about changes.

import { monotonicNow, optional, pageLocation } from "./platform.js";
import { ON_DEMAND_ROUTE, RefreshBudget } from "./refresh-budget.js";
import { claims, stableClaims } from "./token.js";

/** @import { ErrorCode, State, User } from "../types/index.js" */
/** @import { SignedIn } from "./api.js" */
/** @import { RequestTime } from "./revocation.js" */
/**
 * A message between tabs. A renewal names the `route` whose 401 caused it, and has `isOnDemand` if `auth.refresh` did. A logout that names
 * a `user` is ignored where another user is signed in. A `yield` aborts any refresh in flight, because a login is starting or because its
 * `user` has a new profile.
 * Tabs of different releases share the channel, so these shapes and the `news` field that carries them may only gain optional fields.
 * @typedef {{ kind: "login", grant: SignedIn }
 *   | { kind: "renewal", grant: SignedIn, route?: string | undefined, isOnDemand?: boolean }
 *   | { kind: "logout", reason: ErrorCode | null, user?: string | undefined }
 *   | { kind: "yield", user?: User }} Message
 */
/** @typedef {{ text: string, lifeMs: number, wallAt: number, monotonicAt: number, suspect?: { route: string | undefined } }} Token */

/** @type {State} */
export const UNKNOWN = Object.freeze({ status: "unknown", user: null });

/** A message is dropped as out of date if it was sent at most this long before the latest login or logout that this tab knows of. */
const STALE_MESSAGE_MS = 2000;
/** How long a token with no lifetime left is kept. Pawl issues one in a session's last second, and another refresh would not do better. */
const LAST_TOKEN_MS = 3000;
/** A placeholder that matches no user's id. */
const UNKNOWN_USER = "";

export class Tab {
  state = UNKNOWN;
  /** Aborts at each login or logout in any tab, because either one makes a refresh in flight obsolete. */
  epoch = new AbortController();
  refreshBudget = new RefreshBudget();
  /** The budget of `auth.refresh`. It is separate, so that those calls cannot prevent the refresh after a 401. */
  onDemandBudget = new RefreshBudget();
  /**
   * The id of the user who owned the cookie when the page loaded. It is `UNKNOWN_USER` if a login or a logout came before the first
   * refresh.
   * @type {string | undefined}
   */
  userAtLoad;
  /**
   * The id of the session that the latest token came from.
   * @type {string | undefined}
   */
  session;

  /** @type {Token | null} */
  #token = null;
  #lastChangeAt = 0;
  /** @type {Set<(state: State) => void>} */
  #listeners = new Set();
  /** @type {BroadcastChannel | undefined} */
  #channel;

  /**
   * @param {string | undefined} name The channel's name. A client with its own `storage` has none, because other clients on the origin may
   *   not share that storage.
   */
  constructor(name) {
    // A server has no tabs to talk to.
    this.#channel = name && pageLocation() ? optional(() => new BroadcastChannel(name)) : undefined;
    if (this.#channel) {
      // Under jsdom the channel may be Node's, which would keep the process alive.
      /** @type {{ unref?(): void }} */ (this.#channel).unref?.();
      this.#channel.onmessage = ({ data: { news: message, at } }) => {
        const ageAtLastChange = this.#lastChangeAt - at;
        if (ageAtLastChange <= 0 || ageAtLastChange > STALE_MESSAGE_MS) this.#apply(message, at);
      };
    }
  }

  /**
   * @param {(state: State) => void} listener
   * @returns {() => void}
   */
  subscribe(listener) {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /**
   * @param {string | undefined} user
   * @returns {boolean} Whether someone other than `user` is signed in.
   */
  isOtherUser(user) {
    return user !== undefined && this.state.user !== null && this.state.user.id !== user;
  }

  /** @returns {string | null} The token, unless it has expired. */
  token() {
    return this.#token && remainingMs(this.#token) > 0 ? this.#token.text : null;
  }

  /** @returns {string | null} The token, even if it has expired. */
  latestToken() {
    return this.#token?.text ?? null;
  }

  /**
   * @returns {RequestTime | undefined} The current session and time, or undefined if no token has told this tab the time on Pawl's clock.
   */
  now() {
    const issuedAt = this.#token && claims(this.#token.text).iat;
    if (!this.#token || !issuedAt) return undefined;
    return { session: this.session, at: issuedAt + Math.floor((this.#token.lifeMs - remainingMs(this.#token)) / 1000) };
  }

  /** @returns {boolean} Whether the token is missing, about to expire or suspect. */
  isDue() {
    return !this.#token || this.isSuspect() || remainingMs(this.#token) <= Math.min(30_000, this.#token.lifeMs / 3);
  }

  /** @returns {boolean} */
  isSuspect() {
    return Boolean(this.#token?.suspect);
  }

  /**
   * Marks the token as needing a refresh. The token stays in use until then, because the route may be the one at fault.
   * @param {string} [route] The route that rejected the token.
   */
  markSuspect(route) {
    if (this.#token) this.#token.suspect ??= { route };
  }

  /** Drops the token, because its user may have logged out since. */
  discard() {
    this.#token = null;
  }

  /**
   * Applies the result of a refresh in this tab and in all the others.
   * @param {SignedIn} grant
   * @param {boolean} [isOnDemand] Whether `auth.refresh` caused the refresh.
   */
  renew(grant, isOnDemand = false) {
    const route = this.#token?.suspect?.route;
    this.announce(this.state.status === "signedOut" ? { kind: "login", grant } : { kind: "renewal", grant, route, isOnDemand });
  }

  /**
   * Signs this tab in, and tells no other tab.
   * @param {SignedIn} grant
   */
  signInAlone(grant) {
    this.#signIn(grant);
  }

  /**
   * Applies a message in this tab, and sends it to all the others.
   * @param {Message} message
   */
  announce(message) {
    const at = Date.now();
    optional(() => this.#channel?.postMessage({ news: message, at }));
    this.#apply(message, at);
  }

  /**
   * @param {Message} message
   * @param {number} at
   */
  #apply(message, at) {
    if (message.kind === "renewal") {
      if (message.route) this.refreshBudget.spend(message.route);
      if (message.isOnDemand) this.onDemandBudget.spend(ON_DEMAND_ROUTE);
      if (this.state.status === "unknown") this.userAtLoad = message.grant.user.id;
      if (this.state.status !== "signedOut") this.#signIn(message.grant);
      return;
    }
    if (message.kind === "logout" && this.isOtherUser(message.user)) return;
    this.epoch.abort();
    this.epoch = new AbortController();
    if (message.kind === "yield") return this.#updateUser(message.user);
    this.#lastChangeAt = at;
    if (this.state.status === "unknown" && !(message.kind === "logout" && message.reason)) this.userAtLoad = UNKNOWN_USER;
    if (message.kind === "logout") {
      this.#token = null;
      this.#set({ status: "signedOut", user: null, reason: message.reason });
    } else {
      this.#signIn(message.grant);
    }
  }

  /** @param {User | undefined} user */
  #updateUser(user) {
    const { state } = this;
    if (state.status === "signedIn" && state.user.id === user?.id) this.#set({ ...state, user: Object.freeze({ ...user }) });
  }

  /** @param {SignedIn} grant */
  #signIn({ accessToken, expiresIn, user }) {
    const lifeMs = expiresIn > 0 ? expiresIn * 1000 : LAST_TOKEN_MS;
    this.#token = { text: accessToken, lifeMs, wallAt: Date.now(), monotonicAt: monotonicNow() };
    this.session = claims(accessToken).sid;
    // Keep the user's object if only the claims have changed, so that an effect which depends on it does not run again.
    const current = this.state.user;
    const stableUser = current && isSameJson(current, user) ? current : Object.freeze(user);
    this.#set({ status: "signedIn", user: stableUser, claims: stableClaims(accessToken, user.id) });
  }

  /** @param {State} state */
  #set(state) {
    if (isSameJson(state, this.state)) return;
    this.state = Object.freeze(state);
    for (const listener of [...this.#listeners]) {
      try {
        listener(this.state);
      } catch (error) {
        // Report a listener's error without throwing it, so that it does not look like a failed refresh.
        (globalThis.reportError ?? console.error)(error);
      }
    }
  }
}

/**
 * Returns the token's remaining lifetime. It uses only elapsed time, so a wrong clock does no harm. The monotonic clock may stop during
 * sleep and the wall clock may be set back, so the clock that shows more elapsed time wins.
 * @param {Token} token
 * @returns {number}
 */
function remainingMs({ lifeMs, wallAt, monotonicAt }) {
  return lifeMs - Math.max(Date.now() - wallAt, monotonicNow() - monotonicAt);
}

/**
 * @param {object} one
 * @param {object} other
 * @returns {boolean}
 */
function isSameJson(one, other) {
  return JSON.stringify(one) === JSON.stringify(other);
}
