// The screen that follows a request for a mailed link.

import { element, hint, paragraph } from "./dom.js";
import { form } from "./form.js";
import { show } from "./screen.js";
import { words } from "./setup.js";

/** @import { Action } from "./form.js" */

const text = words.sent;

/**
 * @param {string} lead
 * @param {string} email
 * @param {() => Promise<void>} request It asks for the link again.
 * @param {Action[]} others The other ways to go on.
 */
export function showLinkSent(lead, email, request, others) {
  const status = element("p", { role: "status", class: "news" });
  const repeat = async () => {
    status.textContent = "";
    await request();
    status.textContent = text.askedAgain;
  };
  show(text.title, paragraph(lead, email), hint(text.help), form([status], { label: text.again, run: repeat }, ...others));
}
