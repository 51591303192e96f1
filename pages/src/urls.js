// The URLs of the pages, and the URLs that they lead to.

import { app, setup, words } from "./setup.js";

/** The path at which `/api/auth` is mounted. It never begins with two slashes, which a browser would read as a host. */
export const base = location.pathname.replace(/\/+/g, "/").replace(/\/ui\/[^/]+\/?$/, "");

/** The fragment that marks the return from a successful login at a provider. */
export const BACK_FRAGMENT = "#back";

/** The `returnTo` that the pages pass on to each other. */
let returnTo = setup.returnTo;

/**
 * @param {string} page
 * @param {string | null} [next] The `returnTo` to put in the URL.
 * @returns {string}
 */
export function pageUrl(page, next = returnTo) {
  return `${base}/ui/${page}${query(next)}`;
}

/** @returns {string | undefined} The `returnTo` that this page was given, to pass on to a mailed link or a provider. */
export function currentReturnTo() {
  return returnTo ?? undefined;
}

/** @returns {string} A `returnTo` that leads back to the account page. */
export function accountReturnTo() {
  return setup.accountUrl + query(returnTo);
}

/**
 * @param {string | undefined} url The URL at which a login at a provider should end.
 * @returns {string} The `returnTo` for that login.
 */
export function providerReturnTo(url) {
  const target = new URL(url ?? app.url ?? setup.accountUrl + query(null));
  if (isPage("account", target) || isPage("link", target)) target.hash = BACK_FRAGMENT;
  return target.href;
}

/**
 * @param {string} provider
 * @returns {string}
 */
export function linkingReturnTo(provider) {
  return `${accountReturnTo()}#linked=${provider}`;
}

/** @returns {string | null} Where the user goes at the end. Null means the account page. */
export function destination() {
  const url = returnTo ?? app.url;
  return url && !isPage("account", new URL(url)) ? url : null;
}

/** Changes this document's URL to that of the account page, without a page load. */
export function switchUrlToAccount() {
  if (returnTo && isPage("account", new URL(returnTo))) returnTo = returnTo === setup.returnTo ? setup.returnToBeyond : null;
  history.replaceState(null, "", pageUrl("account"));
}

/**
 * @param {string} page
 * @param {URL} url
 * @returns {boolean}
 */
function isPage(page, { origin, pathname }) {
  return [new URL(page, setup.accountUrl).href, `${location.origin}${base}/ui/${page}`].includes(origin + pathname.replace(/\/+$/, ""));
}

/**
 * @param {string | null} url The `returnTo`.
 * @returns {string} The query of a page's URL. It passes on the language too, if this page's URL has chosen it.
 */
function query(url) {
  const parameters = [url && `returnTo=${encodeURIComponent(url)}`, setup.isLanguageNamed && `ui_locales=${words.language}`];
  return parameters.some(Boolean) ? `?${parameters.filter(Boolean).join("&")}` : "";
}
