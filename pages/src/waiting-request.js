// What the login pages do for a request to `/oauth/authorize` that waits for the login.
//
// The request can be answered only once, and its client may keep its state in the tab that it began in. A mailed link opens in another tab,
// which therefore hands the request back to the first one.

import { element, link, paragraph } from "./dom.js";
import { show } from "./screen.js";
import { setup, words } from "./setup.js";
import { readFromTab, saveInTab } from "./tab-storage.js";
import { base } from "./urls.js";

/** @import { Child } from "./dom.js" */

const text = words.otherTab;
const KEY = "request";
const { request, returnTo } = setup;
const otherTabs = request && globalThis.BroadcastChannel ? new BroadcastChannel(`pawl pages ${base} request ${request.id}`) : undefined;
let isLeaving = false;
let hasFirstTabGoneOn = false;
let onFirstTabGoneOn = () => {};

/** @returns {boolean} Whether the `returnTo` says that only a new login will do. */
export function returnToNeedsNewLogin() {
  return returnTo !== null && new URL(returnTo).searchParams.get("prompt") === "login";
}

/** Lets this tab hear from the other tabs of its request. */
export function watchRequest() {
  if (!request) return;
  const isLink = setup.page === "link";
  if (!isLink) saveInTab(KEY, { id: request.id });
  otherTabs?.addEventListener("message", ({ data }) => {
    if (data === "loggedIn" && !isLink) goOn();
    hasFirstTabGoneOn ||= data === "goneOn";
    if (hasFirstTabGoneOn) onFirstTabGoneOn();
  });
}

/** @returns {Child} A warning for a login link that has been opened in another browser than its request. */
export function otherBrowserWarning() {
  return request?.isInBrowser === false && element("p", { class: "warning" }, text.otherBrowserFirst);
}

/** Goes on with the request after a login, or says where it goes on. */
export function continueRequest() {
  if (setup.page !== "link") return goOn();
  if (!request?.isInBrowser) return show(text.title, paragraph(text.otherBrowser));
  if (readFromTab(KEY)?.value.id === request.id) return goOn();
  onFirstTabGoneOn = () => show(text.title, paragraph(text.goneOn));
  if (hasFirstTabGoneOn) return onFirstTabGoneOn();
  // The first tab may be asleep, as on a phone. It then goes on when the user returns to it.
  show(text.title, paragraph(text.goBack), link(returnTo ?? "", text.here, "plain"));
  otherTabs?.postMessage("loggedIn");
}

/** Leaves only once, because a second navigation could cancel the first after it has used the request up. */
function goOn() {
  if (isLeaving) return;
  isLeaving = true;
  otherTabs?.postMessage("goneOn");
  location.replace(returnTo ?? "");
}
