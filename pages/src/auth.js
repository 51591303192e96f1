// The pages' instance of the client, and the messages between the pages' tabs.

import { createClient } from "../../client/src/index.js";
import { PAGE_TOKEN } from "../../client/src/page-token.js";
import { app, setup, words } from "./setup.js";
import { base, destination } from "./urls.js";

/** @import { User } from "../../client/types/index.js" */

export const auth = createClient({
  baseUrl: base || location.origin,
  // An app on another origin may be using the cookie, and it cannot share a lock or an idempotency key with these pages. Only the resume
  // page may refresh, because it serves only apps on this origin.
  renew: setup.page === "resume",
  // Bind a session only for an app on this origin. An app on another origin could not use the key.
  bind: setup.binds && new URL(destination() ?? setup.returnToBeyond ?? app.url ?? location.href).origin === location.origin,
  fetch: (input, init) =>
    fetch(input, {
      ...init,
      // A mail is written in the language of the request that causes it.
      headers: { .../** @type {Record<string, string>} */ (init?.headers), "Accept-Language": words.language },
      // Under `no-referrer`, some browsers send `Origin: null`, which Pawl rejects. These requests go only to Pawl, so nothing leaks.
      referrerPolicy: "strict-origin",
    }),
});

/**
 * Signs this tab in with a page token, without rotating the cookie. It resolves to null if a login is needed, and rejects if Pawl gives no
 * clear answer.
 * @type {() => Promise<User | null>}
 */
export const signInWithCookie = /** @type {any} */ (auth)[PAGE_TOKEN];

const otherTabs = globalThis.BroadcastChannel && new BroadcastChannel(`pawl pages ${base}`);

/** @param {User} user The user who has logged in in this tab. */
export function announceLogin(user) {
  otherTabs?.postMessage(user.id);
}

export function announceAccountChange() {
  otherTabs?.postMessage(null);
}

/**
 * @param {() => void} listener It is called when another tab has logged in or changed the account.
 * @param {AbortSignal} signal
 */
export function onMessageFromOtherTabs(listener, signal) {
  otherTabs?.addEventListener("message", listener, { signal });
}

/**
 * Listens for a login in another tab. A mailed link opens in a new tab, and this lets the tab that asked for the link continue. This tab's
 * client has received the access token by then.
 * @param {((user: User) => void) | null} listener It replaces the previous listener.
 */
export function onLoginElsewhere(listener) {
  if (!otherTabs) return;
  otherTabs.onmessage = ({ data: id }) => {
    const { user } = auth.getState();
    if (user && user.id === id) listener?.(user);
  };
}
