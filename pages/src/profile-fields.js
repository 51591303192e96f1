// The input fields of a profile.

import { element } from "./dom.js";
import { addHint, labelled } from "./fields.js";
import { setup, words } from "./setup.js";

/** @import { Field } from "./fields.js" */

const { fields, profile } = words;
const MAX_NAME_CHARACTERS = 128;
const MAX_PICTURE_BYTES = 512;

/**
 * @param {{ value?: string | undefined, isRequired: boolean }} options
 * @returns {Field}
 */
export function nameField({ value, isRequired }) {
  const { node, input } = labelled(fields.name, { name: "name", autocomplete: "name", autocapitalize: "words", value });
  input.required = isRequired;
  const check = () => {
    const name = input.value.trim();
    if (!name) return isRequired && fields.nameMissing;
    // Pawl refuses the characters that break a line, or that change the direction of the text after them.
    return ([...name].length > MAX_NAME_CHARACTERS || /[\p{Cc}\u2028-\u202e\u2066-\u2069]/u.test(name)) && fields.nameRefused;
  };
  return { node, input, check, codes: [] };
}

/**
 * @param {string | undefined} value
 * @returns {Field}
 */
export function pictureField(value) {
  const { node, input } = labelled(profile.picture, { name: "picture", type: "url", autocomplete: "photo", dir: "ltr", value });
  input.required = false;
  addHint(input, profile.pictureHint);
  const isValid = (/** @type {string} */ url) => !url || (/^https:\/\/./i.test(url) && url.length <= MAX_PICTURE_BYTES);
  const check = () => !isValid(input.value.trim()) && profile.pictureRefused;
  return { node, input, check, codes: ["INVALID_REQUEST"], sentences: { INVALID_REQUEST: profile.pictureRefused } };
}

/**
 * @param {string | undefined} value
 * @returns {Field<HTMLSelectElement> | undefined} The field, or undefined if there is only one language.
 */
export function languageField(value = "") {
  if (setup.languages.length < 2) return undefined;
  const choices = [{ tag: "", name: profile.noLanguage }, ...setup.languages];
  // An app or a provider may have set a language that is not in the list.
  if (choices.every(({ tag }) => tag !== value)) choices.push({ tag: value, name: value });
  const options = choices.map(({ tag, name }) => Object.assign(element("option", { lang: tag, selected: tag === value }, name), { value: tag }));
  const input = element("select", { id: "language", name: "locale", autocomplete: "language" }, ...options);
  const node = element("div", { class: "field" }, element("label", { for: input.id }, profile.language), input);
  addHint(input, profile.languageHint);
  return { node, input, check: () => false, codes: [] };
}
