// Helpers that build elements. A string always becomes text, never markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | boolean | undefined>} [attributes] An attribute that is false, empty or undefined is left out.
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value) made.setAttribute(name, value === true ? "" : value);
  }
  made.append(...withoutEmpty(children));
  return made;
}

/**
 * @param {Child[]} children
 * @returns {(Node | string)[]}
 */
export function withoutEmpty(children) {
  return children.flatMap((child) => child || []);
}

/**
 * Builds a paragraph. It puts `{email}` in its own element, so that an email cannot pass for part of the sentence.
 * @param {string} text
 * @param {string} [email]
 * @returns {HTMLElement}
 */
export function paragraph(text, email) {
  const parts = text.split("{email}").flatMap((part, index) => [index > 0 && element("bdi", { dir: "ltr" }, email), part]);
  return element("p", {}, ...parts);
}

/**
 * @param {string} text
 * @returns {HTMLElement} A paragraph in small print.
 */
export function hint(text) {
  return element("p", { class: "hint" }, text);
}

/**
 * @param {string} href
 * @param {string} text
 * @param {string} [variant] The link's CSS class.
 * @returns {HTMLElement}
 */
export function link(href, text, variant) {
  return element("a", { href, class: variant }, text);
}

/**
 * @param {...Child} children
 * @returns {HTMLElement} A line of secondary links.
 */
export function aside(...children) {
  return element("p", { class: "aside" }, ...children);
}

/**
 * @param {string} label
 * @param {...Child} children
 * @returns {HTMLDetailsElement} A panel that stays closed until the user opens it.
 */
export function collapsible(label, ...children) {
  return element("details", {}, element("summary", {}, label), element("div", { class: "stack" }, ...children));
}
