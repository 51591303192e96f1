// The parts of a screen that asks whether an app may use the account. The consent page and the device page share them.

import { auth } from "./auth.js";
import { guardAgainstStrayClicks } from "./click-guard.js";
import { element, link, withoutEmpty } from "./dom.js";
import { withNames } from "./foreign-names.js";
import { form } from "./form.js";
import { show, whileShown } from "./screen.js";
import { format, words } from "./setup.js";

/** @import { User } from "../../client/types/index.js" */
/** @import { Child } from "./dom.js" */
/**
 * Who is asking, and for what.
 * @typedef {object} Asked
 * @property {{ name: string, firstParty: boolean, selfRegistered?: boolean, host?: string | null }} client `host` serves its metadata.
 * @property {{ name: string } | null} resource
 * @property {{ scope: string, description: string | null }[]} scopes
 */

const text = words.oauth;

/**
 * Shows a screen whose title has the client's name.
 * @param {string} title
 * @param {Asked} asked
 * @param {...Child} children
 */
export function showWithClient(title, { client }, ...children) {
  show(title, ...children);
  const heading = /** @type {HTMLElement} */ (document.querySelector("h1"));
  heading.replaceChildren(...withNames(title, { client: client.name }));
  document.title = format(words.title, { title: heading.textContent ?? "" });
}

/**
 * @param {User} user
 * @param {string} switchUrl
 * @returns {HTMLElement} A paragraph that says who is signed in, with a link for logging in as someone else.
 */
export function signedInAs({ email }, switchUrl) {
  return element("p", {}, ...withNames(text.signedInAs, { email }), element("br"), link(switchUrl, text.switchAccount));
}

/**
 * @param {Asked} asked
 * @param {boolean} outlivesLogout
 * @returns {HTMLElement} The list of what the client will be able to do.
 */
export function permissions({ resource, scopes }, outlivesLogout) {
  const known = new Map(Object.entries(text.scopes));
  const item = (/** @type {Child[]} */ ...children) => element("li", {}, ...children);
  // Every token tells the client who the user is, whatever its scopes are.
  const personal = ["email", "profile"].filter((name) => scopes.some(({ scope }) => scope === name));
  const names = ["openid", ...personal, ...(outlivesLogout ? ["offline_access"] : [])];
  const ofResource = scopes
    .filter(({ scope }) => !known.has(scope))
    .map(({ scope, description }) => item(...withNames("{scope}", { scope: description ?? scope })));
  const details = ofResource.length > 0 && element("ul", {}, ...ofResource);
  const items = [
    ...(resource ? [item(...withNames(text.resource, { resource: resource.name }), details)] : ofResource),
    ...names.map((name) => item(known.get(name))),
  ];
  return element("div", { class: "permissions" }, element("p", {}, text.permissions), element("ul", {}, ...items));
}

/**
 * @param {Asked} asked
 * @param {string | false} danger A sentence about a risk that is greater than trusting the client.
 * @returns {Child}
 */
export function warnings({ client }, danger) {
  const sentence = (/** @type {string} */ wording) => element("p", {}, ...withNames(wording, { client: client.name, host: client.host ?? "" }));
  const sentences = withoutEmpty([
    danger && element("p", {}, element("strong", {}, danger)),
    !client.firstParty && sentence(text.thirdParty),
    client.selfRegistered && sentence(text.selfRegistered),
    client.host && sentence(text.publishedBy),
  ]);
  return sentences.length > 0 && element("div", { class: danger || client.selfRegistered ? "warning" : "caution" }, ...sentences);
}

/**
 * @param {(allow: boolean) => Promise<unknown>} answer
 * @returns {HTMLFormElement} The two buttons.
 */
export function answerForm(answer) {
  return form([], { label: text.allow, variant: "primary", run: () => answer(true) }, { label: text.deny, run: () => answer(false) });
}

/**
 * Watches over the question that is on the screen.
 * @param {HTMLFormElement} buttons
 * @param {User} user
 * @param {() => void} onUserChanged It is called if another tab logs this user out, or someone else in.
 */
export function watchQuestion(buttons, user, onUserChanged) {
  whileShown((signal) => {
    guardAgainstStrayClicks(/** @type {HTMLElement} */ (buttons.querySelector("button")), signal);
    const unsubscribe = auth.subscribe((state) => {
      if (state.user?.id === user.id) return;
      whileShown(null);
      onUserChanged();
    });
    signal.addEventListener("abort", unsubscribe);
  });
}

/**
 * @param {boolean} hasChanged
 * @returns {Child} The news that the screen is now for another user.
 */
export function userChangedNotice(hasChanged) {
  return hasChanged && element("p", { role: "alert", class: "problem" }, text.userChanged);
}
