// The screens on which a mailed link or code creates an account or sets a password.

import { continueAfterLogin } from "./after-login.js";
import { auth } from "./auth.js";
import { completeLogin } from "./complete-login.js";
import { hint, paragraph } from "./dom.js";
import { codeOf } from "./errors.js";
import { codeField, newPasswordField, usernameField } from "./fields.js";
import { form } from "./form.js";
import { removalWarning } from "./link-removals.js";
import { askForLogin, completeOneTimeLogin } from "./login-form.js";
import { forgetPendingCode } from "./pending-code.js";
import { shouldRemember } from "./remember-me.js";
import { show } from "./screen.js";
import { has, words } from "./setup.js";
import { signUpFields } from "./signup-fields.js";
import { currentReturnTo } from "./urls.js";

/** @import { Link, SignUpFields, User } from "../../client/types/index.js" */
/** @import { Secret } from "./mailed-secret.js" */
/**
 * The screen for a link that sets a password.
 * @typedef {object} PasswordScreen
 * @property {string} title
 * @property {string} label The label of the submit button.
 * @property {string} [lead]
 * @property {string} [footnote]
 * @property {(secret: Secret, password: string, email: string, code: string | undefined) => Promise<User>} submit
 */

const text = words.link;

/** @satisfies {Record<string, PasswordScreen>} */
const SCREENS = {
  invite: { title: text.choosePassword, label: text.savePassword, submit: reset },
  reset: { title: text.chooseNewPassword, label: text.savePassword, submit: reset },
  undo: { title: text.undoTitle, label: text.undoSubmit, lead: text.undo, footnote: text.undoMine, submit: undo },
};

/**
 * @param {keyof typeof SCREENS} purpose
 * @param {Link} mailed
 * @param {Secret} secret
 */
export async function choosePassword(purpose, mailed, secret) {
  const { title, label, lead, footnote, submit } = /** @type {PasswordScreen} */ (SCREENS[purpose]);
  const { email, needsCode } = mailed;
  const password = newPasswordField(words.fields.newPassword);
  const code = needsCode ? codeField({ orRecovery: true }) : undefined;
  const run = () => submit(secret, password.input.value, email, code?.input.value).then(continueAfterLogin, secret.handleStale);
  const fields = form([usernameField(email), password.node, code?.node], {
    label,
    variant: "primary",
    needs: code ? [password, code] : [password],
    run,
  });
  show(title, lead && paragraph(lead, email), await removalWarning(mailed), fields, footnote && hint(footnote));
}

/**
 * @param {Link} mailed
 * @param {Secret} secret
 */
export async function finishSignUp(mailed, secret) {
  const { email } = mailed;
  const { name, terms, footer, values } = signUpFields();
  const password = newPasswordField(words.fields.newPassword);
  const send = (/** @type {string | undefined} */ chosen) =>
    signUp(secret, email, chosen, values()).then(continueAfterLogin, secret.handleStale);
  const withoutPassword = { label: words.signUp.withoutPassword, needs: [...name, ...terms], run: () => send(undefined) };
  const fields = form(
    [usernameField(email), name[0]?.node, password.node, footer],
    { label: words.signUp.submit, variant: "primary", needs: [...name, password, ...terms], run: () => send(password.input.value) },
    ...(has.loginLinks ? [withoutPassword] : []),
  );
  const title = name.length || terms.length ? words.signUp.finishTitle : text.choosePassword;
  show(title, await removalWarning(mailed), fields, has.loginLinks && hint(words.signUp.withoutPasswordHint));
}

/**
 * @param {Secret} secret
 * @param {string} email
 * @param {string | undefined} password
 * @param {SignUpFields} details
 * @returns {Promise<User>}
 */
function signUp(secret, email, password, details) {
  const logInInstead = async (/** @type {unknown} */ error) => {
    await secret.ignoreIfUsed(error);
    if (password) return auth.login({ email, password, remember: shouldRemember() });
    forgetPendingCode();
    return askForLogin({ lead: paragraph(secret.answerLost), email, returnTo: currentReturnTo() });
  };
  const attempt = auth.confirmSignUp({ ...secret.fields, ...details, password, remember: shouldRemember() });
  return completeOneTimeLogin(attempt.catch(logInInstead), email);
}

/** @type {PasswordScreen["submit"]} */
async function reset(secret, password, email, code) {
  await auth.resetPassword({ ...secret.fields, newPassword: password, code, remember: shouldRemember() }).catch(secret.ignoreIfUsed);
  forgetPendingCode();
  return logInWithNewPassword(secret, password, email, code ? words.secondFactor.nextCode : words.secondFactor.passwordSet);
}

/** @type {PasswordScreen["submit"]} */
async function undo(secret, password, email) {
  const { token } = /** @type {{ token: string }} */ (secret.fields);
  await auth.undoEmailChange({ token, newPassword: password, remember: shouldRemember() }).catch(secret.ignoreIfUsed);
  const user = await logInWithNewPassword(secret, password, email, words.secondFactor.passwordSet);
  return new Promise((resolve) => {
    show(
      text.undoneTitle,
      paragraph(text.undone, email),
      form([], { label: words.continue, variant: "primary", run: () => resolve(user) }),
    );
  });
}

/**
 * Logs in after the password has been set. If that fails, it shows the login form, because the secret is used up.
 * @param {Secret} secret
 * @param {string} password
 * @param {string} email
 * @param {string} lead The sentence to show above a second step.
 * @returns {Promise<User>}
 */
function logInWithNewPassword(secret, password, email, lead) {
  const returnTo = currentReturnTo();
  return completeLogin(auth.login({ email, password, remember: shouldRemember() }), { lead, returnTo }).catch((error) => {
    const wasNotSaved = secret.wasUnanswered && codeOf(error) === "INVALID_CREDENTIALS";
    return askForLogin({ lead: paragraph(wasNotSaved ? secret.answerLost : words.login.passwordSet), email, returnTo });
  });
}
