// The screen that shows new recovery codes. Pawl cannot show them a second time.

import { copyAction } from "./clipboard.js";
import { element, paragraph } from "./dom.js";
import { form } from "./form.js";
import { format, words } from "./setup.js";
import { step } from "./step.js";
import { markCodesSaved, markCodesUnsaved } from "./unsaved-codes.js";

const text = words.recoveryCodes;

/**
 * Resolves when the user says that they have saved the codes.
 * @param {string[]} codes
 * @param {import("../../client/types/index.js").User} user The owner of the codes.
 * @returns {Promise<void>}
 */
export async function showRecoveryCodes(codes, user) {
  markCodesUnsaved(user);
  const list = element("ul", { class: "secret codes", translate: "no" }, ...codes.map((code) => element("li", {}, code)));
  const status = element("p", { role: "status", class: "news" });
  const file = [format(text.fileHeading, { email: user.email }), "", ...codes, ""].join("\n");
  const saving = form([list, status], copyAction(text.copy, codes.join("\n"), status));
  const href = `data:text/plain;charset=utf-8,${encodeURIComponent(file)}`;
  saving.append(element("a", { href, download: text.fileName, class: "plain" }, text.download));
  saving.className = "pair";
  await step(text.title, ({ done }) => [
    paragraph(text.lead),
    saving,
    form([], { label: text.saved, variant: "primary", run: () => done(undefined) }),
  ]);
  markCodesSaved(user);
}
