// The settings and the text that the server has embedded in this page.

/**
 * @typedef {object} Setup
 * @property {"login" | "signup" | "forgot" | "link" | "account" | "resume" | "consent" | "device" | "logout"} page
 * @property {string | null} returnTo The query's `returnTo`, if the server allows it. Only the resume page reads the query itself, so that
 *   it stays on this origin.
 * @property {string | null} returnToBeyond The `returnTo` nested inside that URL, if the server allows it too.
 * @property {{ id: string, isInBrowser: boolean } | null} request The request to `/oauth/authorize` that `returnTo` goes on with.
 * @property {string} loginUrl The login page, which may be the app's own.
 * @property {string} accountUrl The account page at Pawl's public URL. A local Pawl uses the host name of the request.
 * @property {{ name: string, url: string | null, logo: string | null, color: string }} app
 * @property {boolean} cookieCrossesSites Whether the refresh cookie is `SameSite=None`.
 * @property {boolean} isBrief Whether the request had the cookie of a session that is not remembered.
 * @property {boolean} hasCookie Whether the request had a refresh cookie, which the server has not checked.
 * @property {boolean} binds Whether logins for an app on this origin are bound to a key.
 * @property {number} minPasswordLength
 * @property {string | null} passkeyDomain The WebAuthn RP ID, or null if passkeys are off.
 * @property {string[]} listedOrigins
 * @property {{ asksForName: boolean, termsUrl: string | null, privacyUrl: string | null }} signUp
 * @property {{ mail: boolean, loginLinks: boolean, codes: boolean, signUp: boolean, deletion: boolean, totp: boolean, passkeys: boolean,
 *   providers: boolean, accessCookie: boolean, oauth: boolean }} has
 * @property {string | null} refusal What the sign-up hook said when it refused the provider's login that has led to this page.
 * @property {boolean} isLanguageNamed Whether `ui_locales` chose the page's language.
 * @property {{ tag: string, name: string }[]} languages
 * @property {typeof import("../words/en.json")} words Only the pages of oauth-main.js get the group `oauth`.
 */

/** @type {Setup} */
export const setup = JSON.parse(document.body.dataset.setup ?? "");

export const { app, has } = setup;

/**
 * The page's text. Each `{app}` is already filled in.
 * @type {Setup["words"]}
 */
export const words = JSON.parse(JSON.stringify(setup.words), (_, word) =>
  typeof word === "string" ? word.replaceAll("{app}", () => app.name) : word,
);

/**
 * Replaces each `{name}` in a text with its value. In a language that runs from right to left, it isolates the value, so that an email
 * or a URL keeps its own order.
 * @param {string} text
 * @param {Record<string, string | number>} values
 * @returns {string}
 */
export function format(text, values) {
  const isolate = (/** @type {string | number} */ value) => (words.direction === "rtl" ? `\u2068${value}\u2069` : `${value}`);
  return text.replace(/\{(\w+)\}/g, (placeholder, name) => (values[name] === undefined ? placeholder : isolate(values[name])));
}
