// The page /ui/signup.

import { continueAfterLogin } from "./after-login.js";
import { auth } from "./auth.js";
import { otherSiteWarning } from "./cookie-checks.js";
import { aside, link, paragraph } from "./dom.js";
import { challengeOf, isUnanswered } from "./errors.js";
import { emailField, newPasswordField } from "./fields.js";
import { form } from "./form.js";
import { finishSignUp } from "./link-password.js";
import { completeOneTimeLogin } from "./login-form.js";
import { MailRequest } from "./mail-request.js";
import { Secret } from "./mailed-secret.js";
import { providerButtons } from "./providers.js";
import { shouldRemember } from "./remember-me.js";
import { show } from "./screen.js";
import { has, words } from "./setup.js";
import { signUpFields } from "./signup-fields.js";
import { currentReturnTo, pageUrl } from "./urls.js";

const { signUp } = words;
const hintedEmail = new URLSearchParams(location.search).get("login_hint") ?? undefined;

export function signUpPage() {
  const footer = aside(signUp.known, " ", link(pageUrl("login"), words.login.title));
  if (!has.signUp) show(signUp.closedTitle, paragraph(signUp.closed), footer);
  else if (has.mail) showMailForm(footer);
  else showPasswordForm(footer);
}

/** @param {HTMLElement} footer */
function showMailForm(footer) {
  const email = emailField(hintedEmail);
  const mail = new MailRequest(email, {
    lead: "signUp",
    requestLink: (request) => auth.signUp({ ...request, returnTo: currentReturnTo() }),
    requestCode: auth.requestSignUpCode,
    useCode: (mailed, code, onStale) => finishSignUp(mailed, new Secret(code, onStale)),
  });
  const fields = form([email.node], ...mail.actions({ label: signUp.byMail, variant: "primary" }, words.mailedCode.ask));
  const lead = paragraph(has.loginLinks ? signUp.leadWithoutPassword : signUp.lead);
  show(signUp.title, lead, otherSiteWarning(), fields, providerButtons(currentReturnTo), footer);
  mail.resume();
}

/** @param {HTMLElement} footer */
function showPasswordForm(footer) {
  const email = emailField(hintedEmail);
  const password = newPasswordField(words.fields.password);
  const { name, terms, footer: legal, values } = signUpFields();
  const register = () => {
    const credentials = { email: email.input.value, password: password.input.value, remember: shouldRemember() };
    // If only the response was lost, the account exists and a login will work.
    const logInInstead = (/** @type {unknown} */ lost) =>
      auth.login(credentials).catch((error) => Promise.reject(challengeOf(error) ? error : lost));
    const attempt = auth.register({ ...credentials, ...values() });
    return attempt.catch((error) => (isUnanswered(error) ? logInInstead(error) : Promise.reject(error)));
  };
  const run = () => completeOneTimeLogin(register(), email.input.value).then(continueAfterLogin);
  const needs = [...name, email, password, ...terms];
  const fields = form([name[0]?.node, email.node, password.node, legal], { label: signUp.submit, variant: "primary", needs, run });
  show(signUp.title, otherSiteWarning(), fields, providerButtons(currentReturnTo, values), footer);
}
