// The section of the account page that lists, adds and removes passkeys.

import { auth } from "./auth.js";
import { translateDevice } from "./device-label.js";
import { collapsible, element, hint, paragraph } from "./dom.js";
import { ignoreNotFound, reword } from "./errors.js";
import { passkeyNameField } from "./fields.js";
import { whyNoPasskeys } from "./passkeys.js";
import { format, has, words } from "./setup.js";
import { confirm } from "./step.js";
import { formatDate } from "./times.js";

/** @import { Passkey } from "../../client/types/index.js" */
/** @import { Snapshot } from "./account-controller.js" */

const text = words.passkeys;

/** @type {import("./account-section.js").Section} */
export function passkeysSection({ account: { passkeys, emailVerified }, controller, changeForm, report }) {
  if (!has.passkeys && !passkeys.length) return false;

  /** @type {(passkey: Passkey) => HTMLElement} */
  const row = ({ id, name: stored, createdAt, lastUsedAt }) => {
    const name = translateDevice(stored);
    const added = formatDate(createdAt);
    const used = lastUsedAt ? formatDate(lastUsedAt) : "";
    const run = async (/** @type {boolean} */ isConfirmed) => {
      if (!isConfirmed) await confirm(text.removeTitle, format(text.removeConfirm, { name }), text.removeSubmit);
      await controller.change(
        () => auth.removePasskey(id).catch(ignoreNotFound),
        ({ account }) => account.passkeys.every((other) => other.id !== id),
      );
      report(format(text.removed, { name }));
    };
    const label = element(
      "div",
      {},
      element("bdi", {}, name),
      element("p", { class: "hint" }, format(used ? text.used : text.unused, { added, used })),
    );
    return element(
      "li",
      { class: "row" },
      label,
      changeForm(`remove passkey ${id}`, [], { label: text.remove, name: format(text.removeNamed, { name, added }), run }),
    );
  };

  const field = passkeyNameField();
  const add = async () => {
    const findAdded = (/** @type {Snapshot | null} */ after) =>
      after?.account.passkeys.find(({ id }) => passkeys.every((old) => old.id !== id));
    /** @type {Passkey | undefined} */
    let saved;
    const save = async () => (saved = await auth.addPasskey({ name: field.input.value }));
    const snapshot = await controller
      .change(save, (after) => Boolean(findAdded(after)))
      .catch(reword({ INVALID_REQUEST: text.notSaved, PASSKEY_CANCELLED: text.notMade }));
    adding.open = false;
    report(format(text.added, { name: translateDevice((saved ?? findAdded(snapshot))?.name ?? "") }));
  };
  const adding = collapsible(
    text.add,
    changeForm("add passkey", [field.node], { label: text.submit, variant: "primary", needs: [field], run: add }),
  );
  const whyUnavailable = whyNoPasskeys || (has.mail && !emailVerified && words.account.verifyFirst);

  const list = passkeys.length > 0 && element("ul", {}, ...passkeys.map(row));
  return {
    title: text.title,
    dependsOn: { passkeys, emailVerified },
    content: [paragraph(text.lead), list, whyUnavailable ? hint(whyUnavailable) : adding],
  };
}
