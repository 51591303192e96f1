// The entry point of the hosted pages, except those in oauth-main.js.

import { accountPage } from "./account.js";
import { urlOnAppHost } from "./cookie-checks.js";
import { forgotPage } from "./forgot.js";
import { linkPage } from "./link.js";
import { loginPage } from "./login.js";
import { interruptPendingChange } from "./pending-change.js";
import { clearSavedRedirect } from "./providers.js";
import { hostedResumePage } from "./resume.js";
import { setup } from "./setup.js";
import { signUpPage } from "./signup.js";
import { applyTheme } from "./theme.js";
import { watchRequest } from "./waiting-request.js";

/** @type {Record<string, () => unknown>} */
const PAGES = { login: loginPage, signup: signUpPage, forgot: forgotPage, link: linkPage, account: accountPage, resume: hostedResumePage };

if (setup.page !== "resume" && !setup.returnTo && new URLSearchParams(location.search).get("returnTo")) {
  console.warn("Pawl ignores this returnTo. It must be a path, or a URL on Pawl's origin, PAWL_APP_URL's or one in PAWL_ALLOWED_ORIGINS.");
}
// Reload a page that comes from the back/forward cache. The Back button must not reveal a typed password, or the account of a user who has
// left.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

const redirectUrl = urlOnAppHost();
if (redirectUrl) {
  location.replace(redirectUrl);
} else {
  clearSavedRedirect();
  // A login at a provider that confirms a pending change can end only on these two pages. Any other page means that the user gave up.
  if (!["account", "login"].includes(setup.page)) interruptPendingChange();
  applyTheme();
  watchRequest();
  PAGES[setup.page]?.();
}
