// Decides where the user goes after a login.

import { showAccount } from "./account.js";
import { otherSiteWarning } from "./cookie-checks.js";
import { link } from "./dom.js";
import { form } from "./form.js";
import { show } from "./screen.js";
import { setup, words } from "./setup.js";
import { hasUnsavedCodes } from "./unsaved-codes.js";
import { destination } from "./urls.js";
import { continueRequest } from "./waiting-request.js";

/** @import { User } from "../../client/types/index.js" */

/**
 * Sends the user to the app, or shows the account page if there is no app. A user who may not have saved their recovery codes also gets the
 * account page, which offers new ones. That page is drawn in this document, which saves a page load.
 * @param {User} user
 * @returns {Promise<void>}
 */
export async function continueAfterLogin(user) {
  const url = destination();
  if (!url || hasUnsavedCodes(user)) return showAccount(user);
  if (setup.request) return continueRequest();
  const warning = otherSiteWarning();
  if (!warning) return location.replace(url);
  const text = words.otherSite;
  show(text.title, warning, link(url, text.anyway, "primary"), form([], { label: words.account.title, run: () => showAccount(user) }));
}
