// The entry point of the pages that only OAuth needs. They have their own script, so that a login does not load them.
//
// Unlike the other pages, they never move to the app's host name, because a request's cookie belongs to the name that it began at.

import { consentPage } from "./oauth-consent.js";
import { devicePage } from "./oauth-device.js";
import { logoutPage } from "./oauth-logout.js";
import { interruptPendingChange } from "./pending-change.js";
import { setup } from "./setup.js";
import { applyTheme } from "./theme.js";

/** @type {Record<string, () => Promise<void>>} */
const PAGES = { consent: consentPage, device: devicePage, logout: logoutPage };

// Reload a page that comes from the back/forward cache, because its question may have been answered.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

interruptPendingChange();
applyTheme();
PAGES[setup.page]?.();
