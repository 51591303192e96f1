// The page /ui/resume, which renews the access cookie for a server-rendered app on this origin.

import { resumePage } from "../../client/src/index.js";
import { optional } from "../../client/src/platform.js";
import { auth } from "./auth.js";
import { element, paragraph } from "./dom.js";
import { explain } from "./errors.js";
import { form } from "./form.js";
import { show, showWaiting } from "./screen.js";
import { app, has, setup, words } from "./setup.js";
import { pageUrl } from "./urls.js";

/** @import { PawlError } from "../../client/types/index.js" */

const text = words.resume;

export async function hostedResumePage() {
  const returnTo = new URLSearchParams(location.search).get("returnTo") || app.url;
  if (!returnTo || !isOnThisOrigin(returnTo)) return redirectToLogin();
  if (!has.accessCookie) {
    console.warn("The access cookie is off, so a refresh would only lead back here. Set PAWL_ACCESS_COOKIE=true.");
    return show(text.stoppedTitle, paragraph(text.off));
  }
  if (!isAppOnThisOrigin()) return redirectToLogin();
  showWaiting(text.working);
  await resumePage(auth, { returnTo, loginUrl: pageUrl("login", null), onProblem });
}

/**
 * @param {string} url
 * @returns {boolean}
 */
function isOnThisOrigin(url) {
  return optional(() => new URL(url, location.href).origin) === location.origin;
}

/**
 * Tells from Pawl's settings whether the app is on this origin. `returnTo` cannot decide this, because any site can link here with its own.
 * A native app's origin is ignored, because such an app does not share the browser's cookies.
 * @returns {boolean}
 */
function isAppOnThisOrigin() {
  return app.url ? isOnThisOrigin(app.url) : setup.listedOrigins.filter((origin) => origin.startsWith("http")).every(isOnThisOrigin);
}

/**
 * Redirects to the login page without refreshing. An app on another origin shares no lock or idempotency key with this page, so its token
 * must not be rotated here. Going back without a refresh would cause a loop, whereas a login sets the access cookie.
 */
function redirectToLogin() {
  console.warn(
    "This page resumes only for a returnTo on its own origin. If other origins are listed, PAWL_APP_URL must be on this one. " +
      "An app on any other serves the page itself, with resumePage of pawl-client.",
  );
  const { returnTo } = setup;
  location.replace(pageUrl("login", returnTo && returnTo + (returnTo.includes("#") ? "" : location.hash)));
}

/**
 * @param {PawlError} error
 * @param {(() => Promise<void>) | null} retry
 */
function onProblem(error, retry) {
  if (!retry) {
    console.warn(error);
    return location.replace(pageUrl("login", null));
  }
  show(text.stoppedTitle, element("p", {}, explain(error)), form([], { label: words.retry, variant: "primary", run: retry }));
}
