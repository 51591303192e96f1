// Pawl's client for browsers and native apps. Its public API is documented in types/index.d.ts.

import { Account } from "./account.js";
import { Api } from "./api.js";
import { Binding } from "./binding.js";
import { BrowserStore } from "./browser-store.js";
import { BEGIN, Call } from "./call.js";
import { DeviceKey } from "./device-key.js";
import { PawlError } from "./errors.js";
import { fetchWithToken } from "./fetch.js";
import { Lease } from "./lease.js";
import { cleanToken, Links, secretFields } from "./links.js";
import { Lock } from "./lock.js";
import { NativeStore } from "./native-store.js";
import { NativeTokens } from "./native-tokens.js";
import { Network, urlOf } from "./network.js";
import { PageLifecycle } from "./page-lifecycle.js";
import { PAGE_REQUEST, PAGE_TOKEN, PageToken } from "./page-token.js";
import { Passkeys } from "./passkeys.js";
import { absoluteUrl, isSameOrigin, pageLocation } from "./platform.js";
import { ProviderRedirect } from "./provider-redirect.js";
import { Providers } from "./providers.js";
import { Renewal } from "./renewal.js";
import { RESUME } from "./resume.js";
import { SessionManager } from "./session-manager.js";
import { Tab, UNKNOWN } from "./state.js";
import { Totp } from "./totp.js";
import { canUsePasskeys } from "./webauthn.js";

export { attachAxios } from "./axios.js";
export { resumePage } from "./resume.js";
export { PawlError };

/** @import { FullClient, Options, SignUpFields, User } from "../types/index.js" */
/** @import { ResumeHooks } from "./resume.js" */

/**
 * The routes that authenticate with the cookie, a link or a challenge. `auth.fetch` must not wait for a token before it calls them, or a
 * refresh could end up waiting for itself.
 */
const TOKENLESS_ROUTES = [
  ...["/login", "/register", "/refresh", "/page-token", "/logout"],
  ...["/signup", "/signup/confirm", "/password/forgot", "/password/reset", "/login/email", "/login/email/confirm", "/email/undo", "/link"],
  ...["/login/second-factor", "/login/passkey/options", "/login/passkey"],
];

/**
 * @param {Options} [options]
 * @returns {FullClient}
 */
export function createClient(options = {}) {
  const baseUrl = (options.baseUrl ?? "/api/auth").replace(/\/+$/, "");
  const listed = (options.origins ?? []).map((origin) => new URL(origin));
  const timeoutMs = options.timeoutMs ?? 8000;
  const stealAfterMs = timeoutMs * 1.25;
  const nativeStore = options.storage === undefined ? undefined : new NativeStore(baseUrl, options.storage, stealAfterMs);
  // The name uses the absolute URL, so that all tabs agree on it however they spell `baseUrl`.
  const store = nativeStore ?? new BrowserStore(`pawl ${absoluteUrl(baseUrl) ?? baseUrl}`);
  const { name } = store;
  const lock = nativeStore?.lock(name) ?? new Lock(name, stealAfterMs);
  const lease = new Lease(name, timeoutMs, lock instanceof Lock ? lock : undefined);
  const network = new Network(options.fetch);
  const api = new Api(baseUrl, network, timeoutMs, !nativeStore);
  const binding = new Binding({ api, store, key: new DeviceKey(name, options.bind), bindsLogins: Boolean(options.bind) });
  const nativeTokens = nativeStore && new NativeTokens(store, binding);
  const tab = new Tab(nativeStore ? undefined : name);
  const page = new PageLifecycle(onPageRestored);
  const renews = options.renew ?? true;
  const redirect = new ProviderRedirect(name);
  const sessions = new SessionManager({
    api,
    tab,
    page,
    store,
    lock,
    lease,
    binding,
    nativeTokens,
    renews,
    isAfterProvider: redirect.hasReturned,
  });
  const renewal = new Renewal(tab, sessions, renews);
  const links = new Links(api, renewal, nativeTokens);
  const account = new Account({ api, tab, page, store, sessions, renewal });
  const totp = new Totp({ api, sessions, account });
  const passkeys = new Passkeys({ api, sessions, account });
  const providers = new Providers({ api, tab, redirect, sessions, account, binding });
  const pageToken = new PageToken({ tab, store, lock, lease, binding });

  const isTrusted = (/** @type {URL} */ url) =>
    [absoluteUrl(baseUrl), pageLocation(), ...listed].some((origin) => isSameOrigin(origin, url));
  const isTokenless = (/** @type {string} */ url) =>
    TOKENLESS_ROUTES.some((path) => `${absoluteUrl(baseUrl + path)}` === absoluteUrl(url)?.href);
  const begin = () => new Call(tab, renewal, isTrusted, sessions.isSigningIn);

  /** Refreshes when the page returns from the back/forward cache, where it has missed any login or logout. */
  function onPageRestored() {
    if (tab.state.status === "unknown") return;
    tab.discard();
    // If this refresh fails, the next call tries again.
    renewal.ready({ evenIfSignedOut: true }).catch(() => {});
  }

  /**
   * @type {FullClient & { [BEGIN]: () => Call, [RESUME]: ResumeHooks, [PAGE_TOKEN]: () => Promise<User | null>,
   *   [PAGE_REQUEST]: (path: string, field: string, parts: object) => Promise<any> }}
   */
  const client = {
    login: ({ email, password, remember }) => sessions.signIn("/login", { email, password, remember }),
    register: ({ email, password, remember, ...rest }) =>
      sessions.signIn("/register", { email, password, remember, ...signUpFields(rest) }),
    restore: () => renewal.ready({ evenIfSignedOut: true }).then(() => tab.state.user),
    refresh: () => renewal.onDemand(),
    // If a login is in progress in this tab, the logout must end that login's session too, whoever its user is.
    logout: () => sessions.logout(sessions.isSigningIn ? undefined : tab.state.user?.id),
    logoutAll: () => account.logoutAll(begin()),
    changePassword: ({ currentPassword, newPassword }) => account.changePassword(begin(), { currentPassword, newPassword }),
    listSessions: () => account.listSessions(begin()),
    endSession: (id) => account.endSession(begin(), String(id)),
    listGrants: () => account.listGrants(begin()),
    endGrant: (id) => account.endGrant(begin(), String(id)),
    signUp: ({ email, returnTo, locale }) => links.request("/signup", { email, returnTo, locale }),
    requestSignUpCode: ({ email, locale }) => links.requestCode("/signup", { email, locale }),
    confirmSignUp: ({ password, remember, ...rest }) =>
      sessions.signIn("/signup/confirm", { ...secretFields(rest), password, remember, ...signUpFields(rest) }),
    forgotPassword: ({ email, returnTo, locale }) => links.request("/password/forgot", { email, returnTo, locale }),
    requestResetCode: ({ email, locale }) => links.requestCode("/password/forgot", { email, locale }),
    resetPassword: ({ newPassword, code, recoveryCode, remember, ...rest }) =>
      links.setPassword("/password/reset", { ...secretFields(rest), newPassword, code, recoveryCode, remember }),
    undoEmailChange: ({ token, newPassword, remember }) =>
      links.setPassword("/email/undo", { token: cleanToken(token), newPassword, remember }),
    requestLoginLink: ({ email, returnTo, locale }) => links.request("/login/email", { email, returnTo, locale }),
    requestLoginCode: ({ email, locale }) => links.requestCode("/login/email", { email, locale }),
    confirmLoginLink: ({ remember, ...rest }) => sessions.signIn("/login/email/confirm", { ...secretFields(rest), remember }),
    verifyEmail: ({ returnTo, challenge } = {}) =>
      challenge === undefined
        ? account.requestLink(begin(), "/email/verify", { returnTo })
        : links.withChallenge("/email/verify", { challenge, returnTo }),
    changeEmail: ({ newEmail, returnTo }) => account.requestLink(begin(), "/email/change", { newEmail, returnTo }),
    confirmEmail: ({ token, challenge }) =>
      challenge === undefined
        ? account.confirmEmail(begin(), { token: cleanToken(token) })
        : links.withChallenge("/email/confirm", { challenge, token: cleanToken(token) }),
    inspectLink: (secret) => links.inspect(secretFields(secret)),
    getAccount: () => account.details(begin()),
    updateProfile: ({ name, picture, locale }) => account.updateProfile(begin(), { name, picture, locale }),
    exportAccount: () => account.send(begin(), "/account/export", "user", { method: "GET" }),
    deleteAccount: () => account.delete(begin()),
    answerChallenge: ({ challenge, code, recoveryCode, remember }) =>
      sessions.signIn("/login/second-factor", { challenge, code, recoveryCode, remember }),
    beginTotp: ({ challenge } = {}) => totp.begin(begin(), { challenge }),
    confirmTotp: ({ code, challenge, remember }) => totp.confirm(begin(), { code, challenge, remember }),
    removeTotp: () => totp.remove(begin()),
    replaceRecoveryCodes: () => totp.replaceRecoveryCodes(begin()),
    canUsePasskeys,
    loginWithPasskey: ({ autofill = false, signal, remember } = {}) => passkeys.logIn(autofill, signal, remember),
    addPasskey: ({ name, signal } = {}) => passkeys.add(begin(), name, signal),
    removePasskey: (id) => passkeys.remove(begin(), String(id)),
    beginPasskeyLogin: () => passkeys.beginLogin(),
    confirmPasskeyLogin: ({ challenge, credential, remember }) => passkeys.confirmLogin({ challenge, credential, remember }),
    beginPasskey: () => passkeys.begin(begin()),
    confirmPasskey: ({ challenge, credential, name }) => passkeys.confirm(begin(), { challenge, credential, name }),
    listProviders: () => providers.list(),
    loginWithProvider: (name, { returnTo, remember, ...rest } = {}) =>
      providers.logIn(String(name), { returnTo, remember, ...signUpFields(rest) }),
    finishProviderLogin: () => providers.finishLogin(),
    loginWithIdToken: (name, { idToken, nonce, remember, ...rest }) =>
      providers.logInWithToken(String(name), { idToken, nonce, remember, ...signUpFields(rest) }),
    linkProvider: (name, { returnTo } = {}) => providers.link(begin(), String(name), { returnTo }),
    unlinkProvider: (name) => providers.unlink(begin(), String(name)),
    addPassword: ({ newPassword }) => account.addPassword(begin(), { newPassword }),
    async fetch(input, init) {
      const isPassThrough = network.detectRecursion(input, init) || isTokenless(urlOf(input));
      return isPassThrough ? network.send(input, init) : fetchWithToken(begin(), network, input, init);
    },
    tokenFor(url, rejected) {
      if (rejected) return begin().tokenAfter(url, rejected);
      return begin()
        .token(url)
        .catch((error) => (error.code === "USER_CHANGED" && !tab.state.user ? null : Promise.reject(error)));
    },
    subscribe: (listener) => tab.subscribe(listener),
    getState: () => tab.state,
    getServerState: () => UNKNOWN,
    [BEGIN]: begin,
    [RESUME]: { baseUrl, refresh: () => renewal.force().then(() => tab.latestToken()) },
    [PAGE_TOKEN]: () => pageToken.request(),
    [PAGE_REQUEST]: (path, field, parts) => account.send(begin(), path, field, parts),
  };
  return client;
}

/**
 * @param {SignUpFields} fields
 * @returns {SignUpFields} Only the fields that every way of creating an account takes.
 */
function signUpFields({ name, locale, acceptTerms }) {
  return { name, locale, acceptTerms };
}
