// The page /ui/consent, which asks whether an app may use the account. It also finishes a request that needs no question but only a page
// can finish, because the session is bound to a key or its cookie is `Strict`.

import { signInWithCookie } from "./auth.js";
import { aside, element, link, paragraph } from "./dom.js";
import { codeOf } from "./errors.js";
import { withNames } from "./foreign-names.js";
import { answerForm, permissions, showWithClient, signedInAs, userChangedNotice, warnings, watchQuestion } from "./oauth-question.js";
import { askForNewLogin, leaveForLogin, load, loginUrl, ownUrl, postAs, send, whenUserChanged } from "./oauth-session.js";
import { show, showWaiting, whileShown } from "./screen.js";
import { app, words } from "./setup.js";

/** @import { User } from "../../client/types/index.js" */
/** @import { Asked } from "./oauth-question.js" */
/** @typedef {Asked & { redirectHost: string, outlivesLogout: boolean, needsConsent: boolean, loginUrl?: string }} Waiting */

const text = words.oauth.consent;
const query = new URLSearchParams(location.search);
const id = query.get("request") ?? "";
const PATH = `/oauth/requests/${id}`;
const LOOPBACK = ["localhost", "127.0.0.1", "[::1]"];

/** @type {import("./oauth-session.js").ReturnUrl} */
const continueUrl = (prompt) => ownUrl("/oauth/continue", { request: id, prompt: prompt ?? (query.get("prompt") === "login" && "login") });

export async function consentPage() {
  if (!/^[0-9a-f]{32}$/.test(id)) return showEnded();
  await load(() => open(false));
}

/** @param {boolean} hasUserChanged */
async function open(hasUserChanged) {
  const user = await signInWithCookie();
  if (!user) return leaveForLogin(loginUrl(continueUrl), continueUrl);
  /** @type {Waiting | void} */
  const request = await send(PATH, "client", { method: "GET" }).catch(showIfEnded);
  if (!request) return;
  if (request.loginUrl) return leaveForLogin(request.loginUrl, continueUrl);
  // After a change of user, ask even if the request needs no consent. The person at this tab may have meant the other account.
  if (request.needsConsent || hasUserChanged) ask(user, request, hasUserChanged);
  else await answer(user, request, true);
}

/**
 * @param {User} user
 * @param {Waiting} request
 * @param {boolean} hasUserChanged
 */
function ask(user, request, hasUserChanged) {
  const { client, redirectHost: host } = request;
  const isOnDevice = host.endsWith(":") || LOOPBACK.includes(host);
  const reopen = () => load(() => open(true));
  const buttons = answerForm((allow) => answer(user, request, allow).catch(whenUserChanged(reopen)));
  showWithClient(
    text.title,
    request,
    userChangedNotice(hasUserChanged),
    signedInAs(user, loginUrl(continueUrl, "login")),
    permissions(request, request.outlivesLogout),
    element("p", {}, ...withNames(isOnDevice ? text.goesToDevice : text.goesTo, { host: host.replace(/:$/, "") })),
    warnings(request, isOnDevice && !client.firstParty && text.onDevice),
    buttons,
  );
  watchQuestion(buttons, user, reopen);
}

/**
 * @param {User} user
 * @param {Waiting} request
 * @param {boolean} allow
 */
async function answer(user, request, allow) {
  try {
    const { redirectTo } = await postAs(user, PATH, "redirectTo", { allow });
    leave(new URL(redirectTo), request);
  } catch (error) {
    if (codeOf(error) === "RECENT_LOGIN_REQUIRED") askForNewLogin(continueUrl);
    else showIfEnded(error);
  }
}

/**
 * Goes to the client. A script does this, because the policy would stop a form's redirect.
 * @param {URL} url
 * @param {Waiting} request
 */
function leave(url, request) {
  whileShown(null);
  const isLoginPage = url.searchParams.get("returnTo")?.includes(`/oauth/continue?request=${id}`);
  if (isLoginPage) return leaveForLogin(url.href, continueUrl);
  // An app's own scheme opens that app and leaves this tab as it is. A browser may refuse to open it without a click.
  if (["http:", "https:"].includes(url.protocol)) showWaiting(words.resume.working);
  else showWithClient(text.sentTitle, request, paragraph(text.sent), aside(link(url.href, text.openApp)));
  location.replace(url);
}

/**
 * Rethrows the error, unless it says that the request is gone.
 * @param {unknown} error
 */
function showIfEnded(error) {
  if (codeOf(error) !== "NOT_FOUND") throw error;
  showEnded();
}

function showEnded() {
  const { expiredTitle, expired } = words.oauth.problem;
  show(expiredTitle, paragraph(expired), app.url && link(app.url, words.backToApp, "plain"));
}
