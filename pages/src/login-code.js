// Logs in with a mailed code.

import { auth } from "./auth.js";
import { completeLogin } from "./complete-login.js";
import { paragraph } from "./dom.js";
import { DisplayError } from "./errors.js";
import { form } from "./form.js";
import { removalWarning } from "./link-removals.js";
import { Secret } from "./mailed-secret.js";
import { shouldRemember } from "./remember-me.js";
import { words } from "./setup.js";
import { restoreScreenOnError, step } from "./step.js";

/** @import { EmailCode, Link, User } from "../../client/types/index.js" */
/** @import { LoginContext } from "./complete-login.js" */

/**
 * If the login would remove other login methods, this asks the user first.
 * @param {Link} mailed
 * @param {EmailCode} code
 * @param {LoginContext} context
 * @returns {Promise<User>}
 */
export function logInByCode(mailed, code, context) {
  const secret = new Secret(code);
  const explainLoss = (/** @type {unknown} */ error) =>
    secret.ignoreIfUsed(error).then(() => Promise.reject(new DisplayError(secret.answerLost, error)));
  return restoreScreenOnError(async () => {
    const warning = await removalWarning(mailed);
    if (warning) {
      await step(words.login.title, ({ done, cancel }) => [
        paragraph(words.link.loginAs, mailed.email),
        warning,
        form([], { label: words.login.submit, variant: "primary", run: () => done(undefined) }, cancel),
      ]);
    }
    return completeLogin(auth.confirmLoginLink({ ...code, remember: shouldRemember() }).catch(explainLoss), context);
  });
}
