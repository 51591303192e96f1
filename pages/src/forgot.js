// The page /ui/forgot, which asks for a link or a code that resets the password.

import { auth } from "./auth.js";
import { aside, link, paragraph } from "./dom.js";
import { emailField } from "./fields.js";
import { form } from "./form.js";
import { choosePassword } from "./link-password.js";
import { MailRequest } from "./mail-request.js";
import { Secret } from "./mailed-secret.js";
import { show } from "./screen.js";
import { has, words } from "./setup.js";
import { currentReturnTo, pageUrl } from "./urls.js";

export function forgotPage() {
  const { title, lead, submit, off } = words.forgot;
  const footer = aside(link(pageUrl("login"), words.backToLogin));
  if (!has.mail) return show(title, paragraph(off), footer);
  const email = emailField();
  const mail = new MailRequest(email, {
    lead: "ifKnown",
    requestLink: (request) => auth.forgotPassword({ ...request, returnTo: currentReturnTo() }),
    requestCode: auth.requestResetCode,
    useCode: (mailed, code, onStale) => choosePassword("reset", mailed, new Secret(code, onStale)),
  });
  show(title, paragraph(lead), form([email.node], ...mail.actions({ label: submit, variant: "primary" }, words.mailedCode.ask)), footer);
  mail.resume();
}
