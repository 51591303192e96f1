// A mailed link or code that the page is about to use. It finds out whether a request whose reply was lost has used it up.

import { auth } from "./auth.js";
import { isStale, isUnanswered } from "./errors.js";
import { words } from "./setup.js";

/** @import { MailedSecret } from "../../client/types/index.js" */

export class Secret {
  /** Whether a request to use the secret has gone without a clear answer. */
  wasUnanswered = false;
  #onStale;

  /**
   * @param {MailedSecret} fields
   * @param {(error: unknown) => void} [onStale] It shows that the secret no longer works.
   */
  constructor(fields, onStale) {
    this.fields = fields;
    this.#onStale = onStale;
    /** The sentence that says that the secret is used up although its reply was lost. */
    this.answerLost = "token" in fields ? words.link.answerLost : words.mailedCode.answerLost;
  }

  /** @returns {Promise<boolean | undefined>} Whether the secret no longer works, or undefined if Pawl gave no clear answer. */
  isStale() {
    return auth.inspectLink(this.fields).then(
      () => false,
      (error) => isStale(error) || undefined,
    );
  }

  /**
   * Rethrows the error, unless a request from this page has used the secret and only the response was lost.
   * @param {unknown} error
   */
  ignoreIfUsed = async (error) => {
    this.wasUnanswered ||= isUnanswered(error);
    const hasWorked = this.wasUnanswered && (isStale(error) || (isUnanswered(error) && (await this.isStale())));
    if (!hasWorked) throw error;
  };

  /**
   * Shows that the secret no longer works, if the error says so. Any other error is rethrown for the form to show.
   * @param {unknown} error
   */
  handleStale = (error) => {
    if (!isStale(error) || !this.#onStale) throw error;
    this.#onStale(error);
  };
}
