// What a sign-up asks for besides the email and the password: a name, and the acceptance of the terms.

import { element } from "./dom.js";
import { nameField } from "./profile-fields.js";
import { setup, words } from "./setup.js";

/** @import { SignUpFields } from "../../client/types/index.js" */
/** @import { Child } from "./dom.js" */
/** @import { Field } from "./fields.js" */

const text = words.terms;
const { asksForName, termsUrl, privacyUrl } = setup.signUp;

/**
 * @returns {{ name: Field[], terms: Field[], footer: Child, values: () => SignUpFields }} `name` and `terms` are empty if the settings do
 *   not ask for them. `footer` goes at the end of the form, and has the box for the terms and the links.
 */
export function signUpFields() {
  const name = asksForName ? nameField({ isRequired: true }) : undefined;
  const terms = termsUrl ? termsField() : undefined;
  const footer = terms?.node ?? (privacyUrl && legalLinks());
  const values = () => ({ name: name?.input.value, locale: words.language, acceptTerms: terms?.input.checked });
  return { name: name ? [name] : [], terms: terms ? [terms] : [], footer, values };
}

/** @returns {Field} */
function termsField() {
  const input = element("input", { type: "checkbox", id: "terms", name: "terms", required: true });
  const node = element("div", { class: "tick" }, input, element("label", { for: input.id }, text.accept), legalLinks());
  return { node, input, check: () => !input.checked && text.missing, codes: [] };
}

/** @returns {HTMLElement} The links to the terms and the privacy policy. They open in a new tab, so that the form keeps what was typed. */
function legalLinks() {
  const open = (/** @type {string | null} */ href, /** @type {string} */ label) =>
    href && element("a", { href, target: "_blank", rel: "noreferrer" }, label);
  return element("p", { class: "hint legal" }, open(termsUrl, text.termsLink), open(privacyUrl, text.privacyLink));
}
