// Reads the mailed link's token. During a login at a provider, the token is kept in sessionStorage, because a `returnTo` passes through
// servers.

import { cleanToken } from "../../client/src/links.js";
import { optional } from "../../client/src/platform.js";
import { setup } from "./setup.js";
import { BACK_FRAGMENT, base } from "./urls.js";

const KEY = `pawl pages ${base} link`;

/** The fragment that this page was opened with. */
export const fragment = location.hash;

/** The link's token, or an empty string if there is none. */
export const token = setup.page === "link" ? readToken() : "";

/**
 * Saves the token in this tab, and returns a `returnTo` that leads back to this link.
 * @returns {string}
 */
export function saveLinkToken() {
  optional(() => sessionStorage.setItem(KEY, location.hash));
  return new URL(`link${location.search}`, setup.accountUrl).href;
}

/**
 * @param {string | undefined} returnTo
 * @returns {string | undefined} The saved token, if `returnTo` leads back to a `verify` link.
 */
export function savedVerifyToken(returnTo) {
  if (!returnTo || purposeIn(returnTo) !== "verify") return undefined;
  return tokenIn(optional(() => sessionStorage.getItem(KEY)) ?? "") || undefined;
}

/**
 * Reads the purpose that a link's URL names. Anyone can craft a URL, so the result must never be trusted.
 * @param {string} url
 * @returns {string} The purpose, without anything that a mail tracker has appended.
 */
export function purposeIn(url) {
  return /[?&]purpose=([a-z]+)/.exec(url)?.[1] ?? "";
}

/** @returns {string} */
function readToken() {
  if (fragment === BACK_FRAGMENT) {
    history.replaceState(null, "", optional(() => sessionStorage.getItem(KEY)) ?? "#");
    optional(() => sessionStorage.removeItem(KEY));
  }
  return tokenIn(location.hash);
}

/**
 * Finds the token in a fragment. A mail tracker may have added parameters around it, or percent-encoded the fragment.
 * @param {string} hash
 * @returns {string}
 */
function tokenIn(hash) {
  return /token(=|%3d)/i.test(hash) ? cleanToken(hash) : "";
}
