// The input fields. They have the names and attributes that password managers expect.

import { element } from "./dom.js";
import { format, setup, words } from "./setup.js";

/** @typedef {HTMLInputElement | HTMLSelectElement} Control */
/**
 * @template {Control} [Input=HTMLInputElement]
 * @typedef {object} Field
 * @property {HTMLElement} node
 * @property {Input} input
 * @property {() => string | false} check Validates the input before it is sent. It returns a message, or false if the input is valid.
 * @property {string[]} codes The codes of Pawl's errors that concern this field.
 * @property {Record<string, string>} [sentences] Messages for the codes whose usual message is too vague.
 */

const { fields } = words;
const MAX_PASSWORD_BYTES = 1024;
const EMAIL_CODE_DIGITS = 8;
let count = 0;

/**
 * @param {string} [value]
 * @param {{ offersPasskeys?: boolean }} [options]
 * @returns {Field} The field for the email that the user logs in with.
 */
export function emailField(value, { offersPasskeys = false } = {}) {
  return emailInput(fields.email, { name: "email", autocomplete: offersPasskeys ? "username webauthn" : "username", value });
}

/** @returns {Field} */
export function newEmailField() {
  return emailInput(fields.newEmail, { name: "new-email", autocomplete: "email" });
}

/**
 * @param {string} email
 * @param {{ hidden?: boolean }} [options]
 * @returns {HTMLElement} A read-only field that tells a password manager which account the form's password belongs to.
 */
export function usernameField(email, { hidden = false } = {}) {
  const { node, input } = emailField(email);
  input.readOnly = true;
  node.hidden = hidden;
  return node;
}

/**
 * @param {string} label
 * @returns {Field}
 */
export function currentPasswordField(label) {
  const { node, input } = passwordInput(label, "current-password");
  return {
    node,
    input,
    check: () => (input.value ? checkNotTooLong(input) : fields.passwordMissing),
    codes: ["INVALID_CREDENTIALS", "WRONG_PASSWORD"],
  };
}

/**
 * @param {string} label
 * @returns {Field}
 */
export function newPasswordField(label) {
  const length = setup.minPasswordLength;
  const { node, input } = passwordInput(label, "new-password");
  addHint(input, format(fields.passwordHint, { length }));
  input.minLength = length;
  const check = () => ([...input.value.normalize()].length < length ? format(fields.passwordShort, { length }) : checkNotTooLong(input));
  return { node, input, check, codes: ["WEAK_PASSWORD"] };
}

/**
 * Builds the field for an authenticator app's code or a recovery code. Pawl tells the two kinds apart by their format, so the toggle
 * changes only the text and a phone's keyboard.
 * @param {{ orRecovery?: boolean }} [options]
 * @returns {Field}
 */
export function codeField({ orRecovery = false } = {}) {
  const { node, input } = labelled("", { name: "code", autocomplete: "one-time-code", dir: "ltr" });
  const hint = addHint(input, "");
  const toggle = element("button", { type: "button", class: "switch" });
  let kind = fields.appCode;
  const draw = () => {
    node.querySelector("label")?.replaceChildren(kind.label);
    hint.textContent = kind.hint;
    toggle.textContent = kind.other;
    input.inputMode = kind === fields.appCode ? "numeric" : "text";
  };
  toggle.onclick = () => {
    kind = kind === fields.appCode ? fields.recoveryCode : fields.appCode;
    draw();
    input.value = "";
    input.focus();
  };
  draw();
  if (orRecovery) node.append(toggle);
  // Reject a short code here, so that pressing Enter by accident does not count as a wrong guess.
  return { node, input, check: () => input.value.trim().length < 6 && kind.missing, codes: ["WRONG_CODE"] };
}

/** @returns {Field} The field for a code from a mail. */
export function emailCodeField() {
  const { label, missing } = fields.emailCode;
  const { node, input } = labelled(label, { name: "email-code", autocomplete: "one-time-code", inputmode: "numeric", dir: "ltr" });
  const check = () => digitsIn(input.value).length !== EMAIL_CODE_DIGITS && missing;
  return { node, input, check, codes: ["WRONG_CODE"], sentences: { WRONG_CODE: words.mailedCode.wrong } };
}

/**
 * @param {string} text
 * @returns {string} The text's digits in ASCII. A Japanese or an Arabic keyboard types other digits.
 */
export function digitsIn(text) {
  const ascii = text.normalize("NFKC").replace(/[\u0660-\u0669\u06f0-\u06f9]/g, (digit) => `${digit.charCodeAt(0) % 16}`);
  return ascii.replace(/\D/g, "");
}

/** @returns {Field} */
export function passkeyNameField() {
  const { node, input } = labelled(fields.passkeyName, {
    name: "passkey-name",
    autocomplete: "off",
    autocapitalize: "sentences",
    maxlength: "64",
  });
  input.required = false;
  addHint(input, fields.passkeyNameHint);
  return { node, input, check: () => false, codes: [] };
}

/**
 * @param {HTMLInputElement} password
 * @returns {string | false}
 */
function checkNotTooLong(password) {
  return new TextEncoder().encode(password.value).length > MAX_PASSWORD_BYTES && fields.passwordLong;
}

/**
 * @param {Control} input
 * @param {string} text
 * @returns {HTMLElement} The hint, which is added at the end of the field.
 */
export function addHint(input, text) {
  const hint = element("p", { id: `${input.id}-hint`, class: "hint" }, text);
  input.parentElement?.append(hint);
  input.setAttribute("aria-describedby", hint.id);
  return hint;
}

/**
 * @param {string} label
 * @param {Record<string, string | undefined>} attributes
 * @returns {Field}
 */
function emailInput(label, attributes) {
  const { node, input } = labelled(label, { type: "email", dir: "ltr", ...attributes });
  const check = () => {
    if (!/.@./.test(input.value)) return fields.emailMissing;
    // A domain may also be typed with the three full stops of East Asian keyboards.
    return !/@.+[.。．｡]./.test(input.value) && fields.emailWithoutDomain;
  };
  return { node, input, check, codes: ["INVALID_REQUEST", "EMAIL_TAKEN", "SIGNUP_REFUSED"], sentences: { INVALID_REQUEST: fields.emailRefused } };
}

/**
 * @param {string} label
 * @param {string} autocomplete
 * @returns {Pick<Field, "node" | "input">}
 */
function passwordInput(label, autocomplete) {
  const { node, input } = labelled(label, { type: "password", name: autocomplete, autocomplete, dir: "ltr" });
  const toggle = element("button", { type: "button", class: "reveal", "aria-controls": input.id }, fields.show);
  const reveal = (/** @type {boolean} */ isShown) => {
    input.type = isShown ? "text" : "password";
    toggle.textContent = isShown ? fields.hide : fields.show;
  };
  toggle.onclick = () => reveal(input.type === "password");
  // Hide the password again, because a password manager saves only inputs of type "password" when a form is submitted.
  input.addEventListener("sending", () => reveal(false));
  input.after(toggle);
  return { node, input };
}

/**
 * @param {string} label
 * @param {Record<string, string | undefined>} attributes
 * @returns {Pick<Field, "node" | "input">}
 */
export function labelled(label, attributes) {
  const id = `${attributes.name}-${++count}`;
  const input = element("input", { id, required: true, autocapitalize: "none", spellcheck: "false", ...attributes });
  return { node: element("div", { class: "field" }, element("label", { for: id }, label), input), input };
}
