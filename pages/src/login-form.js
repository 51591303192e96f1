// The login form, which every page that needs a login shows.

import { auth, onLoginElsewhere } from "./auth.js";
import { completeLogin } from "./complete-login.js";
import { aside, element, link } from "./dom.js";
import { Cancelled, codeOf, explain } from "./errors.js";
import { currentPasswordField, emailField } from "./fields.js";
import { form, showErrorIn } from "./form.js";
import { logInByCode } from "./login-code.js";
import { MailRequest } from "./mail-request.js";
import { logInByPasskey, whyNoPasskeys } from "./passkeys.js";
import { providerButtons } from "./providers.js";
import { rememberBox, shouldRemember } from "./remember-me.js";
import { show, whileShown } from "./screen.js";
import { has, words } from "./setup.js";
import { currentReturnTo, pageUrl } from "./urls.js";

/** @import { User } from "../../client/types/index.js" */
/** @import { LoginContext } from "./complete-login.js" */
/** @import { Child } from "./dom.js" */
/** @import { Field } from "./fields.js" */
/** @import { Action } from "./form.js" */
/**
 * @typedef {object} Prompt
 * @property {string} [title]
 * @property {Child} [lead] The text that explains why a login is needed.
 * @property {Child} [warning]
 * @property {(done: (user: User) => void) => Child} [offer] Builds a way to go on without a login, which is shown above the form.
 * @property {string | undefined} [email]
 * @property {string | undefined} returnTo The `returnTo` for the login methods that leave this page.
 * @property {string | undefined} [verifyToken] The token of the `verify` link that this login is for.
 * @property {() => string} [beforeProvider] Runs before a redirect to a provider, and returns the URL to use instead of `returnTo`.
 * @property {Child} [footer]
 */
/**
 * A login method. It returns a button's action, or false if the method is turned off.
 * @typedef {(login: { email: Field, password: Field, context: LoginContext, done: (user: User) => void, autofill: () => void })
 *   => Action | false} LoginMethod
 */

/** @type {LoginMethod} */
const byPassword = ({ email, password, context, done }) => ({
  label: words.login.submit,
  variant: "primary",
  needs: [email, password],
  run() {
    const onFailure = (/** @type {unknown} */ error) => {
      // Clear the password. It was correct, and whoever comes back to this form may not be the person who typed it.
      password.input.value = "";
      throw error;
    };
    return completeLogin(auth.login({ email: email.input.value, password: password.input.value, remember: shouldRemember() }), {
      ...context,
      onFailure,
    }).then(done);
  },
});

/** @type {LoginMethod} */
const byPasskey = ({ context, done, autofill }) =>
  !whyNoPasskeys && {
    label: words.login.byPasskey,
    run: () =>
      completeLogin(logInByPasskey(), context).then(done, (error) => {
        // Start the autofill again, because the dialog aborted its request.
        autofill();
        throw error;
      }),
  };

const LOGIN_METHODS = [byPassword, byPasskey];

/**
 * @param {Field} email
 * @param {LoginContext} context
 * @param {(user: User) => void} done
 * @returns {MailRequest}
 */
function loginByMail(email, context, done) {
  return new MailRequest(email, {
    lead: "ifKnown",
    requestLink: (request) => auth.requestLoginLink({ ...request, returnTo: context.returnTo }).then(() => onLoginElsewhere(done)),
    requestCode: auth.requestLoginCode,
    useCode: (mailed, code) => logInByCode(mailed, code, context).then(done),
  });
}

/**
 * @param {Prompt} prompt
 * @returns {Promise<User>} The user who logs in, who need not be the owner of `email`.
 */
export function askForLogin(prompt) {
  const { title = words.login.title, lead, warning, offer, email: known, returnTo, verifyToken, beforeProvider, footer } = prompt;
  return new Promise((resolve) => {
    const email = emailField(known, { offersPasskeys: !whyNoPasskeys });
    const password = currentPasswordField(words.fields.password);
    const done = (/** @type {User} */ user) => {
      onLoginElsewhere(null);
      whileShown(null);
      resolve(user);
    };
    const context = { returnTo, verifyToken };
    // Ignore the browser's passkey errors, because the user has not asked for anything until they pick a passkey.
    const failed = (/** @type {unknown} */ error) => codeOf(error).startsWith("PASSKEY_") || showErrorIn(node, error);
    const autofill = () => whileShown((signal) => completeLogin(logInByPasskey({ autofill: true, signal }), context).then(done, failed));
    const mail = has.loginLinks ? loginByMail(email, context, done) : undefined;
    const node = form(
      [email.node, password.node, rememberBox()],
      ...LOGIN_METHODS.flatMap((method) => method({ email, password, context, done, autofill }) || []),
      ...(mail?.actions({ label: words.login.byLink }, words.login.byCode) ?? []),
    );
    const forgot = has.mail && aside(link(pageUrl("forgot", returnTo ?? null), words.login.forgot));
    show(title, lead, warning, offer?.(done), node, forgot, providerButtons(beforeProvider ?? (() => returnTo)), footer);
    if (!whyNoPasskeys) autofill();
    mail?.resume();
  });
}

/**
 * Completes a login whose first step cannot be repeated, such as a sign-up or a link. If the second step fails or is cancelled, it shows
 * the login form.
 * @param {Promise<User>} attempt
 * @param {string} email
 * @returns {Promise<User>}
 */
export function completeOneTimeLogin(attempt, email) {
  const returnTo = currentReturnTo();
  const describeFailure = (/** @type {unknown} */ error) => (error instanceof Cancelled ? words.login.unfinished : explain(error));
  return completeLogin(attempt, {
    returnTo,
    onFailure: (error) => askForLogin({ lead: element("p", {}, describeFailure(error)), email, returnTo }),
  });
}
