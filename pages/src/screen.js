// Switches between the screens of a page. Each switch sets the title and moves the focus, as a page load would, for screen readers and
// keyboards.

import { element, withoutEmpty } from "./dom.js";
import { format, words } from "./setup.js";

/** @import { Child } from "./dom.js" */

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let isFirst = true;
/** @type {{ start: (signal: AbortSignal) => void, running: AbortController } | null} */
let background = null;

/**
 * @param {string} title
 * @param {...Child} children
 */
export function show(title, ...children) {
  whileShown(null);
  const heading = element("h1", { tabindex: "-1" }, title);
  document.title = format(words.title, { title });
  main.replaceChildren(heading, ...withoutEmpty(children));
  // The first screen focuses its first empty input. Later screens focus the heading, which says what has happened.
  (isFirst ? [...main.querySelectorAll("input")].find((input) => !input.value) : heading)?.focus();
  isFirst = false;
}

/**
 * Shows a line of text until the page's first screen is ready.
 * @param {string} text
 */
export function showWaiting(text) {
  main.replaceChildren(element("p", { role: "status" }, text));
}

/**
 * Runs a background task for as long as the current screen is shown, and starts it again if that screen is restored.
 * @param {((signal: AbortSignal) => void) | null} start It replaces the previous task.
 */
export function whileShown(start) {
  background?.running.abort();
  background = start && { start, running: new AbortController() };
  background?.start(background.running.signal);
}

/** @returns {() => void} A function that restores the current screen, with its typed text and its focus. */
export function saveScreen() {
  const { title, activeElement } = document;
  const children = [...main.childNodes];
  const start = background?.start ?? null;
  return () => {
    document.title = title;
    main.replaceChildren(...children);
    if (activeElement instanceof HTMLElement) activeElement.focus();
    whileShown(start);
  };
}
