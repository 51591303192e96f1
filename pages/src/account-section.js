// Draws one section of the account page. A section is redrawn only when its own data changes, so that text typed into it is not lost.

import { element, withoutEmpty } from "./dom.js";
import { Cancelled, explain } from "./errors.js";
import { form } from "./form.js";
import { words } from "./setup.js";

/** @import { Provider } from "../../client/types/index.js" */
/** @import { AccountController, Snapshot } from "./account-controller.js" */
/** @import { Child } from "./dom.js" */
/** @import { Control } from "./fields.js" */
/** @import { Action } from "./form.js" */
/** @import { Change } from "./pending-change.js" */
/**
 * Creates a form that changes the account. `name` identifies the form after a login at a provider. The form's action then runs with
 * `isConfirmed`, because the user has already answered any "are you sure" question.
 * @typedef {(name: string, children: Child[], action: Omit<Action, "run"> & { run: (isConfirmed: boolean) => unknown })
 *   => HTMLFormElement} ChangeForm
 */
/**
 * @typedef {object} SectionTools
 * @property {Provider[] | null} offered The providers that Pawl offers, or null if they could not be loaded.
 * @property {AccountController} controller
 * @property {ChangeForm} changeForm
 * @property {(message: Node | string) => void} report Shows a success message under the section.
 */
/**
 * Builds a section's content, or returns false if the feature is off. `dependsOn` holds all the data that the content is built from.
 * @typedef {(parts: Snapshot & SectionTools) => { title: string, dependsOn: unknown, content: Child[] } | false} Section
 */

export class SectionView {
  node = element("section", { hidden: true });
  #status = element("div", { role: "status", class: "news", tabindex: "-1" });
  #section;
  #controller;
  #offered;
  /** @type {string | undefined} */
  #dependsOn;
  #isResuming = false;

  /**
   * @param {Section} section
   * @param {AccountController} controller
   * @param {Provider[] | null} offered
   */
  constructor(section, controller, offered) {
    this.#section = section;
    this.#controller = controller;
    this.#offered = offered;
  }

  /** @param {Snapshot} snapshot */
  draw(snapshot) {
    const built = this.#section({
      ...snapshot,
      offered: this.#offered,
      controller: this.#controller,
      changeForm: this.#changeForm,
      report: this.#report,
    });
    const dependsOn = JSON.stringify(built && [built.dependsOn]);
    if (dependsOn === this.#dependsOn) return;
    this.#dependsOn = dependsOn;
    const hadFocus = this.node.contains(document.activeElement);
    // Clear the last message, which may no longer be true.
    this.#status.replaceChildren();
    this.node.hidden = !built;
    this.node.replaceChildren(...(built ? [element("h2", {}, built.title), ...withoutEmpty(built.content), this.#status] : []));
    if (hadFocus) this.#status.focus();
  }

  /**
   * Continues a pending change, if its form is in this section.
   * @param {Change} change
   * @returns {boolean} Whether the form is in this section.
   */
  resume({ form: name, values }) {
    const node = [...this.node.querySelectorAll("form")].find(({ dataset }) => dataset.change === name);
    if (!node) return false;
    node.closest("details")?.setAttribute("open", "");
    const inputs = [.../** @type {NodeListOf<Control>} */ (node.querySelectorAll("input:not([readonly]), select"))];
    for (const input of inputs) input.value = values[input.name] ?? "";
    const password = inputs.find(isPassword);
    if (password) {
      this.#report(words.account.passwordAgain);
      password.focus();
    } else {
      this.#isResuming = true;
      node.dispatchEvent(new Event("submit", { cancelable: true }));
      this.#isResuming = false;
    }
    return true;
  }

  /** @type {SectionTools["report"]} */
  #report = (message) => this.#showStatus(message, "news");

  /** @type {ChangeForm} */
  #changeForm = (name, children, action) => {
    const run = async () => {
      const isConfirmed = this.#isResuming;
      const typed = (action.needs ?? []).map(({ input }) => input).filter((input) => !isPassword(input));
      const values = Object.fromEntries(typed.map((input) => [input.name, input.value]));
      this.#status.replaceChildren();
      try {
        await this.#controller.perform({ form: name, values }, () => action.run(isConfirmed));
      } catch (error) {
        if (error instanceof Cancelled || this.node.contains(node)) throw error;
        // The section has been redrawn and the form is gone, so show the error under the section.
        this.#showStatus(explain(error), "problem");
      }
    };
    const node = form(children, { ...action, run });
    node.dataset.change = name;
    return node;
  };

  /**
   * @param {Node | string} message
   * @param {"news" | "problem"} variant
   */
  #showStatus(message, variant) {
    this.#status.className = variant;
    this.#status.replaceChildren(message);
    // Move the focus here, because the button that had it may be gone.
    this.#status.focus();
  }
}

/**
 * Recognises a password input by its name. Its type changes when the user reveals the password.
 * @param {Control} input
 * @returns {boolean}
 */
function isPassword(input) {
  return input.name.endsWith("-password");
}
