// The page /ui/login. A login at a provider also ends here if it has failed or needs a second step.

import { continueAfterLogin } from "./after-login.js";
import { auth } from "./auth.js";
import { completeLogin } from "./complete-login.js";
import { continueAs } from "./continue-as.js";
import { otherSiteWarning } from "./cookie-checks.js";
import { aside, link, paragraph } from "./dom.js";
import { Cancelled, fieldOf } from "./errors.js";
import { savedVerifyToken } from "./link-token.js";
import { askForLogin } from "./login-form.js";
import { interruptPendingChange } from "./pending-change.js";
import { askForTerms } from "./provider-terms.js";
import { explainProviderError, savedRedirect } from "./providers.js";
import { show } from "./screen.js";
import { has, words } from "./setup.js";
import { currentReturnTo, destination, pageUrl } from "./urls.js";
import { returnToNeedsNewLogin } from "./waiting-request.js";

/** @import { User } from "../../client/types/index.js" */
/** @import { Child } from "./dom.js" */

const query = new URLSearchParams(location.search);

export async function loginPage() {
  if (!has.providers || !query.get("provider")) return continueAfterLogin(await showLoginForm());
  // Pawl keeps the `returnTo` in a cookie during a login at a provider. If that cookie is gone, use this tab's copy.
  const returnTo = query.has("error") && !query.has("returnTo") && savedRedirect()?.returnTo;
  if (returnTo) return location.replace(`${location.pathname}${location.search}&returnTo=${encodeURIComponent(returnTo)}`);
  if (query.has("loggedIn")) return showLoggedIn();
  await continueAfterLogin(await finishProviderLogin().catch(handleProviderError));
}

/**
 * @param {unknown} error
 * @returns {Promise<User>}
 */
async function handleProviderError(error) {
  if (fieldOf(error) !== "acceptTerms") return showLoginForm(await explainProviderError(error));
  await askForTerms(query.get("provider"));
  return showLoginForm(paragraph(words.login.unfinished));
}

/** Tells the user that they are already logged in. They see this after going back to the provider's page of a finished login. */
function showLoggedIn() {
  const text = words.providers;
  const continueLink = link(destination() ?? pageUrl("account", null), words.continue, "primary");
  show(text.finishedTitle, paragraph(text.finished), continueLink, aside(link(pageUrl("login"), text.logInAnew)));
}

/**
 * @param {Child} [lead] What has gone wrong with a login at a provider.
 * @returns {Promise<User>}
 */
function showLoginForm(lead) {
  interruptPendingChange();
  const footer = has.signUp && aside(words.login.newHere, " ", link(pageUrl("signup"), words.login.signUp));
  const mayContinue = !lead && !query.get("prompt")?.split(" ").includes("login") && !returnToNeedsNewLogin();
  const offer = (/** @type {(user: User) => void} */ done) => mayContinue && continueAs(done, { leadsToApp: destination() !== null });
  const email = query.get("login_hint") ?? undefined;
  return askForLogin({ lead, warning: otherSiteWarning(), offer, email, returnTo: currentReturnTo(), footer });
}

/**
 * Finishes a login at a provider. An attacker's challenge together with the mailed token would verify the attacker's account, but the
 * client accepts only a challenge that this tab asked for.
 * @returns {Promise<User>}
 */
function finishProviderLogin() {
  const attempt = auth.finishProviderLogin().then((user) => user ?? Promise.reject(new Cancelled()));
  return completeLogin(attempt, { returnTo: currentReturnTo(), verifyToken: savedVerifyToken(currentReturnTo()) });
}
