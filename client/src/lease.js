// A lease in IndexedDB, which makes tabs take turns to refresh, log in or log out when Web Locks are unavailable. Otherwise a delayed response could
// replace the cookie with one that another tab has already used, and the next refresh would look like theft.

import { Database } from "./database.js";
import { PawlError } from "./errors.js";
import { monotonicNow, optional, sleep } from "./platform.js";

/** @import { Lock } from "./lock.js" */
/**
 * The stored lease. Its field names must not change, because tabs of different releases share it.
 * @typedef {{ id: string, startedAt: number, durationMs: number }} Holder
 */

const POLL_MS = 50;

export class Lease {
  #name;
  #durationMs;
  #lock;
  #database = new Database();

  /**
   * @param {string} name
   * @param {number} durationMs How long this tab may hold the lease.
   * @param {Lock | undefined} lock The lease is used only while this lock is unavailable. A native app passes none, as it has no cookie.
   */
  constructor(name, durationMs, lock) {
    this.#name = `${name} lease`;
    this.#durationMs = durationMs;
    this.#lock = lock;
  }

  /**
   * Runs `work` while holding the lease. The signals that `work` receives also abort when the lease ends, so that no cookie arrives later.
   * @template T
   * @param {AbortSignal[]} signals
   * @param {(signals: AbortSignal[]) => Promise<T>} work
   * @returns {Promise<T>}
   */
  run(signals, work) {
    return this.#lock?.isUnavailable ? this.#hold(signals, work) : work(signals);
  }

  /**
   * @template T
   * @param {AbortSignal[]} signals
   * @param {(signals: AbortSignal[]) => Promise<T>} work
   * @returns {Promise<T>}
   */
  async #hold(signals, work) {
    const id = `${Math.random()}`;
    const holder = await this.#acquire(id, signals);
    // IndexedDB is unavailable too, so only Pawl's grace period protects a race.
    if (!holder) return work(signals);
    const ended = new AbortController();
    const timer = setTimeout(() => ended.abort(), this.#durationMs - Math.max(0, Date.now() - holder.startedAt));
    // An unloading page cannot finish a transaction, so it releases the lease through localStorage.
    const onHide = () => {
      ended.abort();
      optional(() => localStorage.setItem(this.#name, id));
    };
    optional(() => addEventListener("pagehide", onHide));
    try {
      return await work([...signals, ended.signal]);
    } finally {
      clearTimeout(timer);
      await this.#update((stored) => (stored?.id === id ? undefined : stored));
      optional(() => removeEventListener("pagehide", onHide));
    }
  }

  /**
   * Waits until the lease is free, and takes it. It rejects if a signal aborts, or if other tabs keep taking the lease first.
   * @param {string} id
   * @param {AbortSignal[]} signals
   * @returns {Promise<Holder | undefined>} The new lease, or undefined if IndexedDB is unavailable.
   */
  async #acquire(id, signals) {
    const giveUpAt = monotonicNow() + this.#durationMs;
    /** @type {{ holder: Holder, at: number } | undefined} */
    let seen;
    // The time spent waiting counts too, because the wall clock may have been set back.
    const hasEnded = (/** @type {Holder} */ holder) =>
      Math.max(Date.now() - holder.startedAt, holder.id === seen?.holder.id ? monotonicNow() - seen.at : 0) >= holder.durationMs ||
      holder.id === optional(() => localStorage.getItem(this.#name));
    while (!signals.some((signal) => signal.aborted)) {
      const holder = await this.#update((stored) =>
        stored && !hasEnded(stored) ? stored : { id, startedAt: Date.now(), durationMs: this.#durationMs },
      );
      if (holder?.id === id) return holder;
      // A poll that fails does not free the lease. Whoever was seen to hold it keeps it until it ends.
      if (!holder && (!seen || hasEnded(seen.holder))) return undefined;
      if (holder && holder.id !== seen?.holder.id) {
        if (monotonicNow() > giveUpAt) break;
        seen = { holder, at: monotonicNow() };
      }
      await sleep(POLL_MS);
    }
    throw new PawlError("NETWORK", "The client stopped waiting for another tab's request to Pawl.");
  }

  /**
   * @param {(stored: Holder | undefined) => Holder | undefined} change
   * @returns {Promise<Holder | undefined>} The stored lease. It is undefined if there is none, or if IndexedDB is unavailable.
   */
  #update(change) {
    return this.#database.transact(this.#name, change).catch(() => undefined);
  }
}
