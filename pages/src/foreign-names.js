// Puts names that others have chosen, such as a client's, into the pages' sentences.

import { element } from "./dom.js";

/** The characters that change the direction of text. With them, a name could break out of its isolation and reorder the sentence. */
const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/g;

/**
 * @param {string} name
 * @returns {string}
 */
export function plainName(name) {
  return name.replace(DIRECTION_CONTROLS, "");
}

/**
 * Replaces each `{placeholder}` with an element of its own. A name then keeps its direction, and cannot pass for part of the sentence.
 * @param {string} text
 * @param {Record<string, string>} names
 * @returns {(Node | string)[]}
 */
export function withNames(text, names) {
  return text.split(/\{(\w+)\}/).map((part, index) => (index % 2 ? element("bdi", {}, plainName(names[part] ?? `{${part}}`)) : part));
}
