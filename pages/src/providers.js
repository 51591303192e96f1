// The buttons for logging in at a provider, and the messages for when such a login fails.

import { auth } from "./auth.js";
import { acceptsCookies } from "./cookie-checks.js";
import { element, hint } from "./dom.js";
import { Cancelled, codeOf, DisplayError, explain } from "./errors.js";
import { form } from "./form.js";
import { shouldRemember } from "./remember-me.js";
import { format, has, setup, words } from "./setup.js";
import { readFromTab, removeFromTab, saveInTab } from "./tab-storage.js";
import { providerReturnTo } from "./urls.js";

/** @import { Provider, SignUpFields } from "../../client/types/index.js" */
/** @import { Child } from "./dom.js" */
/** @import { Action } from "./form.js" */

const text = words.providers;
const query = new URLSearchParams(location.search);
const REDIRECT_KEY = "departure";

/** @type {Promise<Provider[]> | undefined} */
let listed;

/** @returns {Promise<Provider[]>} The providers that Pawl offers. A successful response is cached. */
export async function offeredProviders() {
  if (!has.providers) return [];
  return (listed ??= auth.listProviders().catch((error) => {
    listed = undefined;
    throw error;
  }));
}

/**
 * Looks up a provider's label in Pawl's list. The name may come from a URL, so it is never shown itself.
 * @param {string | null} name
 * @returns {Promise<string | undefined>}
 */
export async function labelOf(name) {
  return (await offeredProviders().catch(() => [])).find((provider) => provider.name === name)?.label;
}

/**
 * Returns a container that gets the buttons once the list has loaded, so that the other login methods do not wait for the list.
 * @param {() => string | undefined} getReturnTo It is called just before the redirect.
 * @param {() => SignUpFields} [getDetails] It returns what the user has entered for a new account.
 * @returns {Child}
 */
export function providerButtons(getReturnTo, getDetails) {
  if (!has.providers) return false;
  const node = element("div", { class: "stack", hidden: true });
  const fill = (/** @type {Node[]} */ ...children) => {
    node.replaceChildren(...children);
    node.hidden = false;
  };
  const action = (/** @type {Provider} */ provider) => providerAction(provider, getReturnTo, getDetails);
  offeredProviders().then(
    (providers) => providers.length && fill(element("p", { class: "hint or" }, text.or), form([], ...providers.map(action))),
    () => fill(hint(text.unlisted)),
  );
  return node;
}

/**
 * @param {Provider} provider
 * @param {() => string | undefined} getReturnTo
 * @param {() => SignUpFields} [getDetails]
 * @returns {Action} The action that leaves for the provider.
 */
export function providerAction({ name, label }, getReturnTo, getDetails) {
  const run = () => {
    const returnTo = prepareRedirect(providerReturnTo(getReturnTo()));
    return auth.loginWithProvider(name, { returnTo, remember: shouldRemember(), locale: words.language, ...getDetails?.() });
  };
  return { label: format(text.continue, { provider: label }), run };
}

/**
 * Checks that the browser accepts cookies, which a login at a provider needs, and saves the login's `returnTo` in this tab.
 * @param {string} returnTo
 * @returns {string} The same `returnTo`.
 */
export function prepareRedirect(returnTo) {
  if (!acceptsCookies()) throw new DisplayError(text.cookiesBlocked, new Error("The browser blocks cookies."));
  saveInTab(REDIRECT_KEY, { returnTo });
  return returnTo;
}

/**
 * @returns {{ returnTo: string, isExpired: boolean } | undefined} What this tab saved before its latest redirect to a provider, unless that
 *   has been cleared.
 */
export function savedRedirect() {
  const entry = readFromTab(REDIRECT_KEY);
  return entry && { returnTo: entry.value.returnTo, isExpired: entry.isExpired };
}

/** Clears the saved redirect, except on the page that reports a failed login, which still needs it. */
export function clearSavedRedirect() {
  if (!query.has("error")) removeFromTab(REDIRECT_KEY);
}

/**
 * @param {unknown} error
 * @returns {Promise<HTMLElement>} A message that says why the login at a provider failed, and what to do next.
 */
export async function explainProviderError(error) {
  if (error instanceof Cancelled) return element("p", {}, words.login.unfinished);
  /** @type {Record<string, string>} */
  const sentences = text.problems;
  // If the login has neither expired nor succeeded, an invalid challenge can only mean that its cookie was lost.
  const lostCookie = codeOf(error) === "CHALLENGE_INVALID" && (!acceptsCookies() || savedRedirect()?.isExpired === false);
  const sentence = lostCookie ? text.cookieMissing : sentences[codeOf(error)];
  const provider = await labelOf(query.get("provider"));
  const problem = (/** @type {string} */ message) => element("p", { role: "alert", class: "problem" }, message);
  if (codeOf(error) === "SIGNUP_REFUSED" && setup.refusal) return problem(setup.refusal);
  if (!sentence) return problem(explain(error));
  return problem(provider ? format(sentence, { provider }) : text.unnamed);
}
