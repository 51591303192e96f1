// The screen that takes a mailed code.

import { auth } from "./auth.js";
import { element, hint, paragraph } from "./dom.js";
import { DisplayError, isStale } from "./errors.js";
import { digitsIn, emailCodeField } from "./fields.js";
import { form, showErrorIn } from "./form.js";
import { savePendingCode } from "./pending-code.js";
import { saveScreen, show } from "./screen.js";
import { words } from "./setup.js";

/** @import { CodeSent, EmailCode, Link } from "../../client/types/index.js" */
/** @import { Action } from "./form.js" */
/** @import { PendingCode } from "./pending-code.js" */
/**
 * Continues after a correct code, which is not used up yet. If the code stops working meanwhile, `onStale` brings its screen back.
 * @typedef {(mailed: Link, code: EmailCode, onStale: (error: unknown) => void) => Promise<unknown>} UseCode
 */

const text = words.mailedCode;

/**
 * @param {PendingCode} sent
 * @param {{ lead: string, request: () => Promise<CodeSent>, use: UseCode }} how `request` asks for another code.
 * @param {Action[]} others The other ways to go on.
 */
export function showCodeSent(sent, { lead, request, use }, others) {
  let { challenge } = sent;
  const field = emailCodeField();
  const status = element("p", { role: "status", class: "news" });
  const submit = async () => {
    status.textContent = "";
    const restoreScreen = saveScreen();
    const onStale = (/** @type {unknown} */ error) => {
      restoreScreen();
      showErrorIn(node, new DisplayError(text.stale, error));
    };
    const code = { challenge, emailCode: digitsIn(field.input.value) };
    try {
      await use(await auth.inspectLink(code), code, onStale);
    } catch (error) {
      if (!isStale(error)) throw error;
      onStale(error);
    }
  };
  const repeat = async () => {
    status.textContent = "";
    ({ challenge } = await request());
    savePendingCode({ ...sent, challenge });
    field.input.value = "";
    status.textContent = text.askedAgain;
  };
  const node = form(
    [field.node, status],
    { label: words.continue, variant: "primary", needs: [field], run: submit },
    { label: text.again, run: repeat },
    ...others,
  );
  show(text.title, paragraph(lead, sent.email), node, hint(words.sent.help));
  field.input.focus();
}
