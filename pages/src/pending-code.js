// Keeps the challenge of a mailed code in sessionStorage. A phone may reload the page while the user reads the mail.

import { setup } from "./setup.js";
import { readFromTab, removeFromTab, saveInTab } from "./tab-storage.js";

/** @typedef {{ email: string, challenge: string }} PendingCode */

const KEY = "code";

/** @param {PendingCode} code */
export function savePendingCode(code) {
  saveInTab(KEY, { page: setup.page, code });
}

/** @returns {PendingCode | undefined} The code that this page was waiting for before it was loaded again. */
export function pendingCode() {
  const entry = readFromTab(KEY);
  return entry?.value.page === setup.page && !entry?.isExpired ? entry?.value.code : undefined;
}

export function forgetPendingCode() {
  removeFromTab(KEY);
}
