// Sends one refresh with an idempotency key, and records the other changes of the refresh token. The caller must hold the lock.

import { isRefusal, PawlError } from "./errors.js";
import { randomKey } from "./platform.js";

/** @import { SignedIn } from "./api.js" */
/** @import { Binding } from "./binding.js" */
/** @import { ClientRecord, Store } from "./browser-store.js" */
/** @import { Lease } from "./lease.js" */
/** @import { NativeTokens } from "./native-tokens.js" */

export class Rotation {
  #binding;
  #store;
  #lease;
  #nativeTokens;
  /**
   * This tab's copy of the key of an unanswered refresh. Without Web Locks, another tab may erase the shared copy.
   * @type {string | undefined}
   */
  #key;

  /** @param {{ binding: Binding, store: Store, lease: Lease, nativeTokens: NativeTokens | undefined }} parts */
  constructor({ binding, store, lease, nativeTokens }) {
    this.#binding = binding;
    this.#store = store;
    this.#lease = lease;
    this.#nativeTokens = nativeTokens;
  }

  /**
   * Refreshes once. The idempotency key is stored before the request is sent, and is kept until Pawl responds with 200 or 401. Whichever
   * tab tries next sends the same key, which is how Pawl tells a lost response from a stolen token.
   * @param {AbortSignal[]} signals
   * @returns {Promise<SignedIn>} The response without its refresh token, which has been stored by then.
   */
  rotate(signals) {
    return this.#lease.run(signals, (signals) => this.#sendRefresh(signals));
  }

  /**
   * @param {Record<string, string>} headers
   * @param {AbortSignal[]} signals
   * @returns {Promise<void>}
   */
  async logOut(headers, signals) {
    const { refreshToken } = this.#nativeTokens ? await this.#store.read() : {};
    if (!this.#hasNoToken({ refreshToken }) || headers["Authorization"]) {
      const json = refreshToken ? { refreshToken } : undefined;
      await this.#lease.run(signals, (signals) => this.#binding.logOut({ headers, json, signals, keepalive: true }));
    }
    await this.reset();
    await this.#nativeTokens?.endReplacedSessions(signals);
  }

  /**
   * Clears what is stored about a refresh token that has been replaced or removed.
   * @param {SignedIn} [login] The response of the login that replaced the token.
   * @param {string} [brief] The id of the new session, if the login had `remember: false`.
   * @returns {Promise<ClientRecord>}
   */
  reset(login, brief) {
    this.#key = undefined;
    const cleared = { key: undefined, loggingOut: undefined, owed: undefined, refreshToken: undefined };
    return this.#store.update((record) => ({
      ...cleared,
      user: login?.user.id,
      brief,
      ...(login && this.#nativeTokens?.changesAfterLogin(record, login)),
    }));
  }

  /**
   * @param {AbortSignal[]} signals
   * @returns {Promise<SignedIn>}
   */
  async #sendRefresh(signals) {
    const fresh = this.#key ?? randomKey();
    const { key, user, loggingOut, refreshToken } = await this.#store.update((record) =>
      this.#hasNoToken(record) ? {} : { key: record.key ?? fresh },
    );
    if (this.#hasNoToken({ refreshToken })) {
      throw new PawlError("TOKEN_MISSING", "The app's storage has no refresh token.", { status: 401 });
    }
    this.#key = key;
    const saveOutcome = (/** @type {ClientRecord} */ changes) => {
      this.#key = undefined;
      // Change nothing if another process has stored a newer token meanwhile. Sending an older token again would look like theft.
      return this.#store.update((record) =>
        record.refreshToken === refreshToken ? { ...changes, key: record.key === key ? undefined : record.key } : {},
      );
    };
    try {
      const parts = { headers: key ? { "Idempotency-Key": key } : {}, json: refreshToken ? { refreshToken } : undefined, signals };
      /** @type {SignedIn} */
      const { refreshToken: successor, ...grant } = await this.#binding.sendForSession("/refresh", "accessToken", parts);
      await saveOutcome({ user: grant.user.id, refreshToken: this.#nativeTokens && successor });
      return grant;
    } catch (error) {
      // After KEY_LOST, keep the idempotency key. The session still works for a client that has the device key, and that client may need
      // it.
      if (!isRefusal(error) || error.code === "KEY_LOST") throw error;
      const hasVanished = error.code === "TOKEN_MISSING" && user !== undefined && !loggingOut;
      await saveOutcome({
        user: undefined,
        brief: undefined,
        owed: undefined,
        refreshToken: undefined,
        ...(hasVanished && { proven: undefined }),
      });
      throw error;
    }
  }

  /**
   * @param {ClientRecord} record
   * @returns {boolean} Whether a native app has no refresh token. It is always false in a browser, where scripts cannot see the cookie.
   */
  #hasNoToken({ refreshToken }) {
    return this.#nativeTokens !== undefined && !refreshToken;
  }
}
