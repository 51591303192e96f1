// The section of the account page that verifies and changes the email.

import { auth } from "./auth.js";
import { collapsible, element, paragraph } from "./dom.js";
import { DisplayError, isUnanswered } from "./errors.js";
import { newEmailField } from "./fields.js";
import { has, words } from "./setup.js";
import { accountReturnTo } from "./urls.js";

/** @type {import("./account-section.js").Section} */
export function emailSection({ account: { user, emailVerified }, controller, changeForm, report }) {
  const text = words.address;
  const shown = element("bdi", { dir: "ltr" }, user.email);
  const dependsOn = { email: user.email, emailVerified };
  if (!has.mail) return { title: text.title, dependsOn, content: [element("p", {}, shown)] };

  /** @type {(request: () => Promise<void>) => Promise<string>} Sends the request, and returns the account's current email. */
  const askForMail = async (request) => {
    await controller
      .asUser(request)
      .catch((error) => Promise.reject(isUnanswered(error) ? new DisplayError(text.mailUnknown, error) : error));
    return controller.read(words.account.loginEnded).then(
      ({ account }) => account.user.email,
      () => user.email,
    );
  };
  const verify = async () => {
    const email = await askForMail(() => auth.verifyEmail({ returnTo: accountReturnTo() }));
    report(paragraph(text.verifySent, email));
  };
  const field = newEmailField();
  const check = () => field.check() || (field.input.value.toLowerCase() === user.email.toLowerCase() && text.same);
  const change = async () => {
    const newEmail = field.input.value;
    await askForMail(() => auth.changeEmail({ newEmail, returnTo: accountReturnTo() }));
    changing.open = false;
    report(paragraph(text.changeSent, newEmail));
  };
  const changing = collapsible(
    text.change,
    changeForm("change email", [field.node], { label: text.submit, variant: "primary", needs: [{ ...field, check }], run: change }),
  );
  const badge = element("span", { class: emailVerified ? "badge good" : "badge" }, emailVerified ? text.verified : text.unverified);
  return {
    title: text.title,
    dependsOn,
    content: [
      element("p", {}, shown, " ", badge),
      !emailVerified && changeForm("verify email", [], { label: text.verify, run: verify }),
      changing,
    ],
  };
}
