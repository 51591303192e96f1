// Builds a form that validates its fields, runs one action at a time, and shows errors.

import { element } from "./dom.js";
import { Cancelled, codeOf, DisplayError, explain } from "./errors.js";

/** @import { Child } from "./dom.js" */
/** @import { Control, Field } from "./fields.js" */
/**
 * @typedef {object} Action
 * @property {string} label
 * @property {() => unknown} run
 * @property {Field<Control>[]} [needs] The fields that must be valid before the action runs.
 * @property {"primary" | "plain" | "danger"} [variant]
 * @property {string} [name] A fuller label for screen readers, whose users cannot see what is next to the button.
 */

let count = 0;

/**
 * @param {Child[]} children
 * @param {...Action} actions Each action gets a button. Pressing Enter in a field runs the first.
 * @returns {HTMLFormElement}
 */
export function form(children, ...actions) {
  const alert = element("p", { id: `problem-${++count}`, role: "alert", class: "problem" });
  const buttons = actions.map(({ label, variant = "plain", name }, index) =>
    element("button", { type: index ? "button" : "submit", class: variant, "aria-label": name }, label),
  );
  // Turn off the browser's validation, whose messages would not be in the pages' language.
  const node = element("form", { method: "post", novalidate: true }, ...children, alert, ...buttons);
  let isBusy = false;
  let unmark = () => {};

  /** @type {(text: string, field: Field<Control> | undefined) => void} */
  const showError = (text, field) => {
    alert.textContent = text;
    if (field) unmark = markInvalid(field.input, alert.id);
  };

  /** @type {(action: Action, button: HTMLElement) => Promise<void>} */
  const perform = async ({ run, needs = [] }, button) => {
    if (isBusy) return;
    unmark();
    alert.textContent = "";
    const invalid = needs.find((field) => field.check());
    if (invalid) return showError(invalid.check() || "", invalid);
    for (const { input } of needs) input.dispatchEvent(new Event("sending"));
    isBusy = true;
    // Use `aria-disabled`, because a button that is really disabled would lose the focus.
    button.setAttribute("aria-disabled", "true");
    try {
      await run();
    } catch (error) {
      if (error instanceof Cancelled) return;
      const field = needs.find(({ codes }) => codes.includes(codeOf(error)));
      const sentence = field?.sentences?.[codeOf(error)];
      showError(explain(sentence ? new DisplayError(sentence, error) : error), field);
    } finally {
      isBusy = false;
      button.removeAttribute("aria-disabled");
    }
  };

  actions.forEach((action, index) => {
    const button = /** @type {HTMLElement} */ (buttons[index]);
    (index ? button : node).addEventListener(index ? "click" : "submit", (event) => {
      event.preventDefault();
      perform(action, button);
    });
  });
  return node;
}

/**
 * Shows an error in a form, for an action that none of its buttons started.
 * @param {HTMLFormElement} node
 * @param {unknown} error
 */
export function showErrorIn(node, error) {
  node.querySelector("[role=alert]")?.replaceChildren(explain(error));
}

/**
 * Marks an input as invalid, and focuses it.
 * @param {Control} input
 * @param {string} errorId The id of the element that shows the error.
 * @returns {() => void} A function that removes the mark.
 */
function markInvalid(input, errorId) {
  const described = input.getAttribute("aria-describedby") ?? "";
  input.setAttribute("aria-invalid", "true");
  input.setAttribute("aria-describedby", `${errorId} ${described}`);
  input.focus();
  if (input instanceof HTMLInputElement) input.select();
  return () => {
    input.removeAttribute("aria-invalid");
    input.setAttribute("aria-describedby", described);
  };
}
