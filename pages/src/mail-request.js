// Asks for a mail with a link or with a code. Each of the two screens offers the other way, because Pawl limits the two apart.

import { showCodeSent } from "./code-sent.js";
import { showLinkSent } from "./link-sent.js";
import { forgetPendingCode, pendingCode, savePendingCode } from "./pending-code.js";
import { saveScreen } from "./screen.js";
import { has, words } from "./setup.js";

/** @import { CodeRequest, CodeSent } from "../../client/types/index.js" */
/** @import { UseCode } from "./code-sent.js" */
/** @import { Field } from "./fields.js" */
/** @import { Action } from "./form.js" */
/** @import { PendingCode } from "./pending-code.js" */
/**
 * @typedef {object} MailPurpose
 * @property {"signUp" | "ifKnown"} lead The name of the sentence that says what was sent.
 * @property {(request: CodeRequest) => Promise<void>} requestLink
 * @property {(request: CodeRequest) => Promise<CodeSent>} requestCode
 * @property {UseCode} useCode
 */

export class MailRequest {
  #field;
  #purpose;
  #restoreForm = () => {};

  /**
   * @param {Field} field The form's field for the email.
   * @param {MailPurpose} purpose
   */
  constructor(field, purpose) {
    this.#field = field;
    this.#purpose = purpose;
  }

  /**
   * @param {Pick<Action, "label" | "variant">} linkButton
   * @param {string} codeLabel
   * @returns {Action[]} The form's actions. The one for a link comes first.
   */
  actions(linkButton, codeLabel) {
    const start = (/** @type {(email: string) => Promise<void>} */ send) => () => {
      this.#restoreForm = saveScreen();
      return send(this.#field.input.value);
    };
    const needs = [this.#field];
    const byCode = { label: codeLabel, needs, run: start((email) => this.#sendCode(email)) };
    return [{ ...linkButton, needs, run: start((email) => this.#sendLink(email)) }, ...(has.codes ? [byCode] : [])];
  }

  /** Shows the screen for a code again, if a reload has interrupted it. The form must be on the screen. */
  resume() {
    const sent = has.codes && pendingCode();
    if (!sent) return;
    this.#field.input.value = sent.email;
    this.#restoreForm = saveScreen();
    this.#showCode(sent);
  }

  /** @param {string} email */
  async #sendLink(email) {
    const request = () => this.#purpose.requestLink({ email, locale: words.language });
    await request();
    forgetPendingCode();
    const byCode = { label: words.sent.byCode, run: () => this.#sendCode(email) };
    showLinkSent(words.sent[this.#purpose.lead], email, request, [...(has.codes ? [byCode] : []), this.#back()]);
  }

  /** @param {string} email */
  async #sendCode(email) {
    const sent = { email, ...(await this.#requestCode(email)) };
    savePendingCode(sent);
    this.#showCode(sent);
  }

  /** @param {string} email */
  #requestCode(email) {
    return this.#purpose.requestCode({ email, locale: words.language });
  }

  /** @param {PendingCode} sent */
  #showCode(sent) {
    const { lead, useCode } = this.#purpose;
    const byLink = { label: words.mailedCode.byLink, run: () => this.#sendLink(sent.email) };
    showCodeSent(sent, { lead: words.mailedCode[lead], request: () => this.#requestCode(sent.email), use: useCode }, [byLink, this.#back()]);
  }

  /** @returns {Action} */
  #back() {
    const run = () => {
      forgetPendingCode();
      this.#restoreForm();
    };
    return { label: words.sent.back, run };
  }
}
