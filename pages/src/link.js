// The page /ui/link, to which mails lead. Opening it only inspects the link. The link is used up only when the user submits a form.

import { continueAfterLogin } from "./after-login.js";
import { auth } from "./auth.js";
import { paragraph } from "./dom.js";
import { codeOf } from "./errors.js";
import { form } from "./form.js";
import { confirmEmail, showConfirmed } from "./link-email.js";
import { showFailure, showStale } from "./link-failure.js";
import { choosePassword, finishSignUp } from "./link-password.js";
import { removalWarning } from "./link-removals.js";
import { fragment, purposeIn, token } from "./link-token.js";
import { askForLogin, completeOneTimeLogin } from "./login-form.js";
import { Secret } from "./mailed-secret.js";
import { refreshAfterProvider } from "./provider-return.js";
import { rememberBox, shouldRemember } from "./remember-me.js";
import { show, showWaiting } from "./screen.js";
import { words } from "./setup.js";
import { currentReturnTo } from "./urls.js";
import { otherBrowserWarning } from "./waiting-request.js";

/** @import { Link } from "../../client/types/index.js" */

const text = words.link;
const secret = new Secret({ token }, showStale);

/** @type {Record<Link["purpose"], (link: Link) => unknown>} */
const PURPOSES = {
  signup: (mailed) => finishSignUp(mailed, secret),
  invite: (mailed) => choosePassword("invite", mailed, secret),
  reset: (mailed) => choosePassword("reset", mailed, secret),
  undo: (mailed) => choosePassword("undo", mailed, secret),
  login: logIn,
  verify: ({ email }) => refreshAfterProvider(fragment).then((user) => confirmEmail("verify", email, user)),
  change: ({ email }) => refreshAfterProvider(fragment).then((user) => confirmEmail("change", email, user)),
};

export async function linkPage() {
  // Reload for a second link in this tab. It may differ only in its fragment, and then the browser loads nothing.
  addEventListener("hashchange", () => location.reload());
  if (!token) return showStale();
  showWaiting(text.checking);
  await auth.inspectLink({ token }).then((mailed) => PURPOSES[mailed.purpose](mailed), handleInspectionError);
}

/**
 * Handles a link that could not be inspected. An invalid `verify` link may still be a success, because an enrolment after a login at a
 * provider uses the link up.
 * @param {unknown} error
 * @returns {Promise<void>}
 */
async function handleInspectionError(error) {
  const user = codeOf(error) === "LINK_INVALID" && purposeIn(location.href) === "verify" && (await refreshAfterProvider(fragment));
  const isDone =
    user &&
    (await auth.getAccount().then(
      ({ emailVerified }) => emailVerified,
      () => false,
    ));
  return isDone ? showConfirmed("verified", user) : showFailure(text.uncheckedTitle, error);
}

/** @param {Link} mailed */
async function logIn(mailed) {
  const { email } = mailed;
  const askAgain = (/** @type {unknown} */ error) =>
    secret.ignoreIfUsed(error).then(() => askForLogin({ lead: paragraph(secret.answerLost), email, returnTo: currentReturnTo() }));
  const run = () =>
    completeOneTimeLogin(auth.confirmLoginLink({ token, remember: shouldRemember() }), email)
      .catch(askAgain)
      .then(continueAfterLogin, secret.handleStale);
  show(
    words.login.title,
    paragraph(text.loginAs, email),
    otherBrowserWarning(),
    await removalWarning(mailed),
    form([rememberBox()], { label: words.login.submit, variant: "primary", run }),
  );
}
