// The page /ui/logout. Any site can link here, so it asks before it logs anyone out.

import { optional } from "../../client/src/platform.js";
import { auth, signInWithCookie } from "./auth.js";
import { aside, element, link, paragraph } from "./dom.js";
import { codeOf, DisplayError, isUnanswered } from "./errors.js";
import { withNames } from "./foreign-names.js";
import { form } from "./form.js";
import { userChangedNotice } from "./oauth-question.js";
import { demandSameUser, load, retryIfUnanswered, whenUserChanged } from "./oauth-session.js";
import { show } from "./screen.js";
import { app, setup, words } from "./setup.js";
import { base, pageUrl } from "./urls.js";

/** @import { User } from "../../client/types/index.js" */

const text = words.oauth.logout;

export function logoutPage() {
  return load(() => open(false));
}

/** @param {boolean} hasUserChanged */
async function open(hasUserChanged) {
  const user = await signInWithCookie();
  if (user || (await mayHaveSession())) ask(user, hasUserChanged);
  else finish();
}

/**
 * Tells a browser without a session from one whose session this page cannot use, such as one that is bound to an app's key.
 * @returns {Promise<boolean>} False only if Pawl says that there is none.
 */
async function mayHaveSession() {
  try {
    const { code } = await (await fetch(`${base}/page-token`, { method: "POST", referrerPolicy: "strict-origin" })).json();
    return !/^(TOKEN|SESSION)_/.test(code);
  } catch {
    return true;
  }
}

/**
 * @param {User | null} user
 * @param {boolean} hasUserChanged
 */
function ask(user, hasUserChanged) {
  const reopen = () => load(() => open(true));
  let isSent = false;
  const logOut = async () => {
    // After the first try, the client counts the user as logged out, whether or not Pawl has heard of it.
    if (!isSent) await demandSameUser(user);
    isSent = true;
    try {
      await retryIfUnanswered(auth.logout);
    } catch (error) {
      if (codeOf(error) === "USER_CHANGED") return reopen();
      throw isUnanswered(error) ? new DisplayError(words.account.logOutUnsure, error) : error;
    }
    finish();
  };
  // A logout that has been sent cannot be taken back.
  const stay = () => (isSent ? reopen() : showStayed());
  show(
    text.title,
    userChangedNotice(hasUserChanged),
    element("p", {}, ...(user ? withNames(words.oauth.signedInAs, { email: user.email }) : [text.maybe])),
    form(
      [],
      { label: words.account.logOut, variant: "primary", run: () => logOut().catch(whenUserChanged(reopen)) },
      { label: text.stay, run: stay },
    ),
  );
}

/** Does not go on to `returnTo`, because a client would take that for a finished logout. */
function showStayed() {
  const account = link(pageUrl("account", null), words.account.title);
  show(text.stayedTitle, paragraph(text.stayed), app.url && link(app.url, words.backToApp, "primary"), aside(account));
}

function finish() {
  const { loggedOutTitle, loggedOut } = words.account;
  const login = aside(link(pageUrl("login", null), words.backToLogin));
  show(loggedOutTitle, paragraph(loggedOut), app.url && link(app.url, words.backToApp, "primary"), login);
  const url = setup.returnTo ?? urlToClient();
  if (url) location.replace(url);
}

/**
 * Accepts a `returnTo` that is too long for the server's check, if it is Pawl's own way back to a client. That route checks the rest.
 * @returns {string | null}
 */
function urlToClient() {
  const url = optional(() => new URL(new URLSearchParams(location.search).get("returnTo") ?? "", location.href));
  return url && url.href.startsWith(`${location.origin}${base}/oauth/return?`) ? url.href : null;
}
