// The requests of the consent, device and logout pages, and their way to the login page.

import { PAGE_REQUEST } from "../../client/src/page-token.js";
import { auth, signInWithCookie } from "./auth.js";
import { element, link, paragraph } from "./dom.js";
import { explain, isUnanswered } from "./errors.js";
import { form } from "./form.js";
import { show, showWaiting } from "./screen.js";
import { setup, words } from "./setup.js";
import { readFromTab, removeFromTab, saveInTab } from "./tab-storage.js";
import { base } from "./urls.js";

/** @import { User } from "../../client/types/index.js" */
/** @import { RequestParts } from "../../client/src/api.js" */

const TRIPS_KEY = "trips to login";
/** A page that has left for a login this often within `LOOP_MS` is in a loop. */
const MAX_TRIPS = 2;
const LOOP_MS = 60_000;

/** Someone has logged in or out in this browser since the page was drawn. */
class UserChanged extends Error {}

/**
 * @param {() => unknown} redraw
 * @returns {(error: unknown) => unknown} A handler that draws the page again if the user has changed, and rethrows any other error.
 */
export function whenUserChanged(redraw) {
  return (error) => (error instanceof UserChanged ? redraw() : Promise.reject(error));
}

/**
 * Calls a route with this tab's token. `field` is one that a successful response must have.
 * @type {(path: string, field: string, parts: Pick<RequestParts, "method" | "json">) => Promise<any>}
 */
export const send = /** @type {any} */ (auth)[PAGE_REQUEST];

/**
 * Rejects with `UserChanged` unless the browser's cookie is still this user's. It also renews the page token, which may have expired.
 * @param {User | null} user
 */
export async function demandSameUser(user) {
  if ((await signInWithCookie())?.id !== user?.id) throw new UserChanged();
}

/**
 * Posts as the user whom the page shows, and never as anyone else. The route must be safe to repeat, because a lost reply causes a retry.
 * @param {User} user
 * @param {string} path
 * @param {string} field
 * @param {object} json
 * @returns {Promise<any>}
 */
export function postAs(user, path, field, json) {
  return retryIfUnanswered(async () => {
    await demandSameUser(user);
    return send(path, field, { json });
  });
}

/**
 * @template T
 * @param {() => Promise<T>} request
 * @returns {Promise<T>}
 */
export function retryIfUnanswered(request) {
  return request().catch((error) => (isUnanswered(error) ? request() : Promise.reject(error)));
}

/**
 * Runs the steps that lead to a page's first screen. If they fail, it says why and offers to try again.
 * @param {() => Promise<unknown>} steps
 * @returns {Promise<void>}
 */
export async function load(steps) {
  showWaiting(words.resume.working);
  await steps().catch((error) => {
    const cause = error instanceof UserChanged ? words.oauth.userChanged : explain(error);
    show(words.resume.stoppedTitle, element("p", {}, cause), form([], { label: words.retry, variant: "primary", run: () => load(steps) }));
  });
}

/**
 * @param {string} path The path of one of Pawl's routes, or a whole URL.
 * @param {Record<string, string | false | null | undefined>} query
 * @returns {string} The URL, with the page's language if this page's URL has chosen it.
 */
export function ownUrl(path, query) {
  const url = new URL(path.startsWith("/") ? base + path : path, location.origin);
  for (const [name, value] of Object.entries({ ...query, ui_locales: setup.isLanguageNamed && words.language })) {
    if (value) url.searchParams.set(name, value);
  }
  return url.href;
}

/** @typedef {(prompt?: "login") => string} ReturnUrl Returns the URL to come back to. With a `prompt`, only a new login will do. */

/**
 * @param {ReturnUrl} returnUrl
 * @param {"login"} [prompt]
 * @returns {string} The URL of the login page, which may be the app's own.
 */
export function loginUrl(returnUrl, prompt) {
  const hint = !prompt && new URLSearchParams(location.search).get("login_hint");
  return ownUrl(setup.loginUrl, { returnTo: returnUrl(prompt), prompt, login_hint: hint });
}

/**
 * Goes to a login page, unless that keeps sending the user back without a login that this page can use. An app's own page does so if its
 * session is bound to a key on its origin. The hosted login page is then offered instead.
 * @param {string} url
 * @param {ReturnUrl} returnUrl
 */
export function leaveForLogin(url, returnUrl) {
  /** @type {{ url: string, at: number }[]} */
  const earlier = readFromTab(TRIPS_KEY)?.value ?? [];
  const trips = earlier.filter((trip) => trip.url === url && Date.now() - trip.at < LOOP_MS);
  if (trips.length < MAX_TRIPS) {
    saveInTab(TRIPS_KEY, [...trips, { url, at: Date.now() }]);
    return location.replace(url);
  }
  removeFromTab(TRIPS_KEY);
  const hosted = ownUrl("/ui/login", { returnTo: returnUrl("login") });
  show(words.login.title, paragraph(words.oauth.loginUnusable), link(hosted, words.login.submit, "primary"));
}

/**
 * Says that an answer needs a more recent login, and leads to one.
 * @param {ReturnUrl} returnUrl
 * @param {string} lead
 */
export function askForNewLogin(returnUrl, lead = words.login.again) {
  show(words.secondFactor.title, paragraph(lead), link(loginUrl(returnUrl, "login"), words.login.submit, "primary"));
}
