// The page /ui/device, on which a user approves a TV or a command-line tool. Anyone can send someone a link with a code in it, so a link
// only fills the field in.

import { signInWithCookie } from "./auth.js";
import { element, paragraph } from "./dom.js";
import { codeOf, needsPasskey, reword } from "./errors.js";
import { labelled } from "./fields.js";
import { form } from "./form.js";
import { answerForm, permissions, showWithClient, signedInAs, userChangedNotice, warnings, watchQuestion } from "./oauth-question.js";
import { askForNewLogin, leaveForLogin, load, loginUrl, ownUrl, postAs, whenUserChanged } from "./oauth-session.js";
import { show } from "./screen.js";
import { words } from "./setup.js";
import { readFromTab, removeFromTab, saveInTab } from "./tab-storage.js";

/** @import { User } from "../../client/types/index.js" */
/** @import { Field } from "./fields.js" */
/** @import { Asked } from "./oauth-question.js" */

const text = words.oauth.device;
const CODE_LETTERS = 8;
/** The key of the code that this tab was about to approve when it left for a new login. */
const INTERRUPTED_KEY = "device code";

/** The code as far as it is known. The length is limited, because it becomes part of a `returnTo`. */
let code = (new URLSearchParams(location.search).get("user_code") ?? "").slice(0, 32);

/** @type {import("./oauth-session.js").ReturnUrl} */
const returnUrl = (prompt) => ownUrl("/ui/device", { user_code: code, prompt });

export function devicePage() {
  return load(() => open(false));
}

function reopen() {
  return load(() => open(true));
}

/** @param {boolean} hasUserChanged */
async function open(hasUserChanged) {
  const user = await signInWithCookie();
  if (!user) return leaveForLogin(loginUrl(returnUrl), returnUrl);
  const wasInterrupted = readFromTab(INTERRUPTED_KEY)?.value.code === code;
  removeFromTab(INTERRUPTED_KEY);
  const node = askForCode(user, hasUserChanged);
  // Go back to the question, which the user must still answer.
  if (wasInterrupted) node.dispatchEvent(new Event("submit", { cancelable: true }));
}

/**
 * @param {User} user
 * @param {boolean} hasUserChanged
 * @returns {HTMLFormElement}
 */
function askForCode(user, hasUserChanged) {
  const field = userCodeField();
  const run = () => {
    code = field.input.value.normalize("NFKC");
    const inspecting = postAs(user, "/oauth/device/inspect", "client", { userCode: code });
    return inspecting.then((request) => ask(user, request), whenUserChanged(reopen));
  };
  const node = form([field.node], { label: words.continue, variant: "primary", needs: [field], run });
  show(text.title, userChangedNotice(hasUserChanged), paragraph(text.lead), node);
  return node;
}

/** @returns {Field} */
function userCodeField() {
  const attributes = { name: "user-code", autocomplete: "off", autocapitalize: "characters", dir: "ltr", maxlength: "32", value: code };
  const { node, input } = labelled(text.label, attributes);
  const check = () => input.value.normalize("NFKC").replace(/[^a-z]/gi, "").length !== CODE_LETTERS && text.missing;
  return { node, input, check, codes: ["WRONG_CODE"], sentences: { WRONG_CODE: text.wrong } };
}

/**
 * @param {User} user
 * @param {Asked & { userCode: string }} request
 */
function ask(user, request) {
  code = request.userCode;
  const buttons = answerForm((allow) => answer(user, allow).catch(whenUserChanged(reopen)));
  showWithClient(
    text.question,
    request,
    element("p", {}, text.compare),
    element("p", { class: "secret user-code", translate: "no" }, code),
    signedInAs(user, loginUrl(returnUrl, "login")),
    // A device stays signed in when this browser logs out.
    permissions(request, true),
    warnings(request, text.warning),
    buttons,
  );
  watchQuestion(buttons, user, reopen);
}

/**
 * @param {User} user
 * @param {boolean} allow
 */
async function answer(user, allow) {
  try {
    await postAs(user, "/oauth/device/approve", "message", { userCode: code, allow }).catch(reword({ WRONG_CODE: text.wrong }));
  } catch (error) {
    if (codeOf(error) !== "RECENT_LOGIN_REQUIRED") throw error;
    saveInTab(INTERRUPTED_KEY, { code });
    return askForNewLogin(returnUrl, needsPasskey(error) ? words.secondFactor.passkeyAgain : words.login.again);
  }
  // A reload must not offer the used code again.
  history.replaceState(null, "", ownUrl("/ui/device", {}));
  show(allow ? text.approvedTitle : text.deniedTitle, paragraph(allow ? text.approved : text.denied));
}
