// Signs a tab of Pawl's own pages in with a page token, for which Pawl checks the refresh cookie without rotating it. The app's APIs refuse
// such a token, so it stays in this tab.

import { isRefusal, PawlError } from "./errors.js";
import { sleep } from "./platform.js";
import { revokes } from "./revocation.js";
import { claims } from "./token.js";

/** @import { User } from "../types/index.js" */
/** @import { SignedIn } from "./api.js" */
/** @import { Binding } from "./binding.js" */
/** @import { Store } from "./browser-store.js" */
/** @import { Lease } from "./lease.js" */
/** @import { Lock } from "./lock.js" */
/** @import { Tab } from "./state.js" */

/** The key of the client's function that asks for a page token. Only the hosted pages use it. */
export const PAGE_TOKEN = Symbol("pawl.pageToken");

/** The key of the client's function that calls one of the routes that only the hosted pages use. */
export const PAGE_REQUEST = Symbol("pawl.pageRequest");

/** The delays before each repeat of a request that has met an app's refresh. */
const BACKOFF_MS = [150, 450];

export class PageToken {
  #parts;
  /** @type {Promise<User | null> | null} */
  #running = null;

  /** @param {{ tab: Tab, store: Store, lock: Pick<Lock, "run">, lease: Lease, binding: Binding }} parts */
  constructor(parts) {
    this.#parts = parts;
  }

  /**
   * Signs this tab in as the cookie's user. It rejects if Pawl gives no clear answer.
   * @returns {Promise<User | null>} The user, or null if a login is needed. In that case the tab keeps any token that it has.
   */
  request() {
    return (this.#running ??= this.#retry().finally(() => (this.#running = null)));
  }

  /** @returns {Promise<User | null>} */
  async #retry() {
    for (let attempt = 0; ; attempt++) {
      const { signal: epoch } = this.#parts.tab.epoch;
      try {
        // Hold the lock, so that an app on this origin cannot spend the cookie's token while this request carries it.
        return await this.#parts.lock.run((lockLost) => this.#signIn([lockLost, epoch]));
      } catch (error) {
        const code = error instanceof PawlError ? error.code : undefined;
        // LOGIN_REQUIRED may only mean that the new cookie from an app's refresh is still on its way to the browser.
        const mayPass = epoch.aborted || code === "REFRESH_SUPERSEDED" || code === "LOGIN_REQUIRED";
        const backoff = BACKOFF_MS[attempt];
        if (mayPass && backoff !== undefined) await sleep(backoff);
        else if (code === "LOGIN_REQUIRED" || isRefusal(error)) return null;
        else throw error;
      }
    }
  }

  /**
   * @param {AbortSignal[]} signals
   * @returns {Promise<User | null>}
   */
  async #signIn(signals) {
    const { tab, store, lease, binding } = this.#parts;
    // The user has asked to end this session, although Pawl has not heard of it yet.
    const { loggingOut, owed = [] } = await store.read();
    if (loggingOut) return null;
    await binding.signIfKeyExists();
    /** @type {SignedIn} */
    const grant = await lease.run(signals, (signals) => binding.sendForSession("/page-token", "accessToken", { signals }));
    const own = owed.filter(({ user = grant.user.id }) => user === grant.user.id);
    if (own.some((revocation) => revokes(revocation, claims(grant.accessToken).sid))) return null;
    // The login may have happened on another origin. A logout from here must know whose cookie it ends.
    await store.update(() => ({ user: grant.user.id }));
    if (signals.some(({ aborted }) => aborted)) throw new PawlError("NETWORK", "A login or a logout interrupted the request.");
    tab.signInAlone(grant);
    return tab.state.user;
  }
}
