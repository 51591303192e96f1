// Handles a link that verifies or changes an email. The link needs a session of its account, so the page first asks for a login, or offers
// the browser's session.

import { continueAfterLogin } from "./after-login.js";
import { announceAccountChange, auth } from "./auth.js";
import { continueAs } from "./continue-as.js";
import { paragraph } from "./dom.js";
import { codeOf, isUnanswered, needsPasskey } from "./errors.js";
import { form } from "./form.js";
import { showFailure } from "./link-failure.js";
import { saveLinkToken, token } from "./link-token.js";
import { askForLogin } from "./login-form.js";
import { Secret } from "./mailed-secret.js";
import { show } from "./screen.js";
import { askForPasskey } from "./second-factor.js";
import { words } from "./setup.js";
import { currentReturnTo } from "./urls.js";

/** @import { User } from "../../client/types/index.js" */

const text = words.link;

/**
 * @param {"verify" | "change"} purpose
 * @param {string} email
 * @param {User | null} loggedIn The user who has just logged in, for example at a provider. If it is null, the page asks for a login.
 * @param {string} [whyAgain] The sentence that explains why another login is needed, after the first has not been enough.
 * @returns {Promise<void>}
 */
export async function confirmEmail(purpose, email, loggedIn, whyAgain) {
  const lead = whyAgain ?? text[purpose];
  const isChange = purpose === "change";
  const title = text[`${purpose}Title`];
  const prompt = {
    title,
    lead: paragraph(lead, email),
    offer: (/** @type {(user: User) => void} */ done) => !whyAgain && continueAs(done),
    returnTo: currentReturnTo(),
    beforeProvider: saveLinkToken,
    ...(!isChange && { email, verifyToken: token }),
  };
  const user = loggedIn ?? (await askForLogin(prompt));
  try {
    // A login by link, or a login with an enrolment, has already verified the email and made this link invalid.
    const isDone = !isChange && (await isConfirmed(email));
    if (!isDone) await auth.confirmEmail({ token }).catch((error) => ignoreIfConfirmed(error, email));
  } catch (error) {
    if (codeOf(error) === "RECENT_LOGIN_REQUIRED") {
      // Only a passkey needs a prompt of its own. If the user has an authenticator app, every login asks for its code.
      const withPasskey = needsPasskey(error) ? await askForPasskey(words.secondFactor.passkeyAgain).catch(() => null) : null;
      return confirmEmail(purpose, email, withPasskey, needsPasskey(error) ? lead : words.login.again);
    }
    const isOtherAccount = codeOf(error) === "LINK_INVALID" && (await new Secret({ token }).isStale()) === false;
    return isOtherAccount ? confirmEmail(purpose, email, null, text.otherAccount) : showFailure(title, error);
  }
  announceAccountChange();
  showConfirmed(isChange ? "changed" : "verified", { ...user, email });
}

/**
 * @param {"changed" | "verified"} outcome
 * @param {User} user
 */
export function showConfirmed(outcome, user) {
  show(
    text[`${outcome}Title`],
    paragraph(text[outcome], user.email),
    form([], { label: words.continue, variant: "primary", run: () => continueAfterLogin(user) }),
  );
}

/**
 * @param {string} email
 * @returns {Promise<boolean>} Whether this is the signed-in user's email, and is verified.
 */
async function isConfirmed(email) {
  const { user, emailVerified } = await auth.getAccount();
  return emailVerified && user.email === email;
}

/**
 * Rethrows the error, unless the email was confirmed and only the response was lost.
 * @param {unknown} error
 * @param {string} email
 */
async function ignoreIfConfirmed(error, email) {
  if (!isUnanswered(error) || !(await isConfirmed(email))) throw error;
}
