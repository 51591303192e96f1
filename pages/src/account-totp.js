// The section of the account page for the authenticator app and its recovery codes.

import { auth } from "./auth.js";
import { collapsible, element, hint, paragraph } from "./dom.js";
import { DisplayError, isUnanswered } from "./errors.js";
import { form } from "./form.js";
import { showRecoveryCodes } from "./recovery-codes.js";
import { shouldRemember } from "./remember-me.js";
import { saveScreen } from "./screen.js";
import { format, has, words } from "./setup.js";
import { setUpApp } from "./totp-setup.js";
import { hasUnsavedCodes, markCodesSaved, requestCodes } from "./unsaved-codes.js";

/** @import { Section } from "./account-section.js" */
/** @typedef {Parameters<Section>[0]} Parts */

const text = words.totp;
/** The page suggests new recovery codes when this many or fewer are left. */
const FEW_CODES = 3;

/** @type {Section} */
export function totpSection(parts) {
  const { account, controller, changeForm, report } = parts;
  const { user, totp, recoveryCodesLeft, emailVerified } = account;
  const isUnsaved = hasUnsavedCodes(user);
  const dependsOn = { totp, recoveryCodesLeft, emailVerified, isUnsaved };
  const remove = async () => {
    await controller.change(auth.removeTotp, (after) => !after.account.totp);
    report(text.removed);
  };

  const mustVerify = has.mail && !emailVerified;
  const enrolment =
    has.totp &&
    (mustVerify
      ? hint(words.account.verifyFirst)
      : changeForm("set up app", [], { label: totp ? text.replace : text.add, run: () => enrol(parts) }));
  if (!totp) return enrolment && { title: text.title, dependsOn, content: [paragraph(text.lead), enrolment] };
  const renewal = changeForm("replace codes", [paragraph(text.newCodesConfirm)], {
    label: text.newCodesSubmit,
    variant: "primary",
    run: () => replaceCodes(parts),
  });
  const replacing = collapsible(text.newCodes, renewal);
  replacing.open = isUnsaved;
  const dismiss = () => {
    markCodesSaved(user);
    return controller.read();
  };
  const content = [
    element("p", {}, element("span", { class: "badge good" }, text.on), " ", format(text.codesLeft, { count: recoveryCodesLeft })),
    isUnsaved && element("p", { class: "problem" }, text.unsavedCodes),
    !isUnsaved && recoveryCodesLeft <= FEW_CODES && element("p", { class: "problem" }, text.fewCodes),
    replacing,
    isUnsaved && form([], { label: text.haveCodes, run: dismiss }),
    enrolment,
    collapsible(
      text.remove,
      changeForm("remove app", [paragraph(text.removeConfirm)], { label: text.removeSubmit, variant: "danger", run: remove }),
    ),
  ];
  return { title: text.title, dependsOn, content };
}

/** @param {Parts} parts */
async function enrol({ account: { user, totp }, controller, report }) {
  const setup = await controller.asUser(() => auth.beginTotp());
  const confirm = (/** @type {string} */ code) =>
    requestCodes(user, () => controller.changeAndEndSession(() => auth.confirmTotp({ code, remember: shouldRemember() })));
  const restoreScreen = saveScreen();
  const confirmed = await setUpApp(setup, totp ? text.replaceLead : text.addLead, confirm).finally(restoreScreen);
  // If the response was lost, the new session was lost with it, and this read asks for a login.
  await controller.read(confirmed ? words.account.loginEnded : text.answerLost).catch(console.warn);
  report(text.added);
}

/** @param {Parts} parts */
async function replaceCodes({ account: { user }, controller, report }) {
  const codes = await controller
    .asUser(() => requestCodes(user, auth.replaceRecoveryCodes))
    .catch(async (error) => {
      if (!isUnanswered(error)) throw error;
      // We cannot tell which codes are valid now. Redraw the section, so that it offers to create new ones.
      await controller.read(words.account.loginEnded).catch(console.warn);
      throw new DisplayError(text.codesUnknown, error);
    });
  const restoreScreen = saveScreen();
  await showRecoveryCodes(codes, user).finally(restoreScreen);
  await controller.read(words.account.loginEnded).catch(console.warn);
  report(text.codesReplaced);
}
