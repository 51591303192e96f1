// Checks whether the cookie from a login can reach the app.

import { optional } from "../../client/src/platform.js";
import { element } from "./dom.js";
import { format, setup, words } from "./setup.js";
import { destination } from "./urls.js";

const LOOPBACK = ["localhost", "127.0.0.1"];
const PROBE = "pawlProbe=1";

/**
 * Keeps a local login on the app's host name. A local Pawl answers at both `localhost` and `127.0.0.1`, but browsers keep separate cookies
 * for the two.
 * @returns {string | null} This page's URL with the app's host name, or null if no redirect is needed.
 */
export function urlOnAppHost() {
  const app = new URL(destination() ?? setup.returnToBeyond ?? setup.app.url ?? location.href);
  const page = new URL(location.href);
  const isLocal = [app, page, new URL(setup.accountUrl)].every(({ hostname }) => LOOPBACK.includes(hostname));
  if (!isLocal || !app.protocol.startsWith("http") || app.hostname === page.hostname) return null;
  // The resume page has its own rules, and the account page's passkeys work only at `localhost`.
  if (setup.page === "resume" || (setup.page === "account" && page.hostname === "localhost")) return null;
  page.hostname = app.hostname;
  return page.href;
}

/**
 * @param {string} [domain] The cookie's domain. The default is this host only.
 * @returns {boolean} Whether the browser keeps such a cookie.
 */
export function acceptsCookies(domain) {
  const cookie = `${PROBE}; SameSite=Lax${domain ? `; Domain=${domain}` : ""}`;
  const isKept = optional(() => {
    document.cookie = cookie;
    return document.cookie.split("; ").includes(PROBE);
  });
  optional(() => (document.cookie = `${cookie}; Max-Age=0`));
  return isKept ?? false;
}

/** @returns {HTMLElement | false} A warning if the app is on another site, from which browsers will not send Pawl's cookie. */
export function otherSiteWarning() {
  const url = destination();
  if (!url || setup.request || setup.cookieCrossesSites || !isOnAnotherSite(new URL(url))) return false;
  console.warn(
    "The app and Pawl are on different sites, so the app cannot use the refresh cookie. Serve Pawl from a subdomain or a path of the app's site.",
  );
  return element("p", { class: "problem" }, format(words.otherSite.warning, { there: new URL(url).origin, here: location.origin }));
}

/**
 * @param {URL} app
 * @returns {boolean}
 */
function isOnAnotherSite({ protocol, hostname }) {
  // A native app does not share the browser's cookies.
  if (!protocol.startsWith("http")) return false;
  if (protocol !== location.protocol) return true;
  if (hostname === location.hostname) return false;
  const parents = hostname.split(".").map((_, index, labels) => labels.slice(index).join("."));
  const shared = parents.find((parent) => `.${location.hostname}`.endsWith(`.${parent}`));
  // Browsers reject a cookie for a public suffix such as `co.uk`, so a test cookie shows whether the shared domain is a site.
  return !shared || (acceptsCookies() && !acceptsCookies(shared));
}
