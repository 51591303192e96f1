// Pawl makes a change, but its reply never arrives. The page must find out, and end up showing what is stored. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";

import { audit, PHONE } from "../support/browser-audit.js";
import { addPasskey, atLocalhost, authenticatorApp, plugInWithoutAutofill, signUp } from "../support/browser-factors.js";
import { blankApp, linkTo, mailsTo, newVisitor, startAcme } from "../support/browser-pages.js";
import { startWithGlobex, travel } from "../support/browser-providers.js";
import { PAT } from "../support/browser.js";
import { call } from "../support/http.js";

const NEW_PASSWORD = "another long phrase";
const NO_CODES = "You may have no recovery codes that work";

/** Loses the reply of the request that `steps` cause, and checks that Pawl had accepted it. */
async function withLostReply(visitor, request, steps) {
  const loss = await visitor.loseNext(...request.split(" "));
  await steps();
  assert.ok(loss.status >= 200 && loss.status < 300, `${request} was answered with ${loss.status}`);
}

async function openAccount(t, pawl, person = PAT) {
  const visitor = await newVisitor(t, pawl, PHONE);
  await plugInWithoutAutofill(visitor.page);
  await visitor.open("account", "Log in to manage");
  await visitor.logIn(person, "This device");
  return visitor;
}

/** Types the first code of the app that is being set up. Returns the app. */
async function enterFirstCode(visitor) {
  const nextCode = authenticatorApp(await visitor.page.getByText("Open in app").getAttribute("href"));
  await visitor.fill({ "6-digit code": nextCode() });
  return nextCode;
}

async function logInWithCode(visitor, code, then) {
  await visitor.logIn(PAT, "Confirm it is you");
  await visitor.fill({ "6-digit code": code });
  await visitor.press("Continue", then);
}

/** What `GET /account` has, by a login of its own that ends again. */
async function stored(pawl, person = PAT) {
  const session = await call(`${pawl.api}/login`, { json: person });
  const { body } = await call(`${pawl.api}/account`, { method: "GET", access: session.access });
  await call(`${pawl.api}/logout`, session);
  return body;
}

test("the email, the devices, the password and the account itself", async (t) => {
  const pawl = await startAcme(t);
  const phone = await call(`${pawl.api}/register`, { json: PAT });
  const changed = { ...PAT, password: NEW_PASSWORD };
  const pat = await openAccount(t, pawl);
  const sessionCount = async () => {
    const session = await call(`${pawl.api}/login`, { json: changed });
    const { sessions } = (await call(`${pawl.api}/sessions`, { method: "GET", access: session.access })).body;
    await call(`${pawl.api}/logout`, session);
    return sessions.length - 1;
  };
  const logInAgain = async () => {
    await pat.open("login", "New here?");
    await pat.logIn(changed, "This device");
  };

  await withLostReply(pat, "POST /email/verify", () => pat.press("Verify email", "cannot tell whether the mail was sent"));
  await pat.open("account", "This device");
  await pat.press("Change email", "New email");
  await pat.fill({ "New email": "pat@example.org" });
  await withLostReply(pat, "POST /email/change", () => pat.press("Send confirmation link", "cannot tell whether the mail was sent"));
  await pat.sees(`${PAT.email} Not verified`);
  assert.equal((await mailsTo(pawl, "pat@example.org")).length, 1);

  await withLostReply(pat, "DELETE /sessions/.+", () => pat.page.locator("li button").click().then(() => pat.sees("is logged out.")));
  assert.deepEqual([await pat.page.locator("li").count(), (await call(`${pawl.api}/refresh`, phone)).code], [1, "SESSION_ENDED"]);

  await pat.press("Change password", "Current password");
  await pat.fill({ "Current password": PAT.password, "New password": NEW_PASSWORD });
  await withLostReply(pat, "POST /password", () => pat.press("Save password", "Your password is changed"));
  assert.equal(await sessionCount(), 1);

  await withLostReply(pat, "POST /logout", () => pat.press("Log out", "You are logged out"));
  assert.equal(await sessionCount(), 0);
  await logInAgain();
  await withLostReply(pat, "POST /logout-all", () => pat.press("Log out everywhere", "You are logged out"));
  assert.equal(await sessionCount(), 0);
  await logInAgain();
  await pat.press("Delete account", "for good?");
  await withLostReply(pat, "DELETE /account", () => pat.press("Yes, delete my account", "Your account is deleted"));
  assert.equal((await call(`${pawl.api}/login`, { json: changed })).code, "INVALID_CREDENTIALS");
});

test("a passkey, a first password and a provider", async (t) => {
  const pawl = await startWithGlobex(t);
  const pat = await newVisitor(t, atLocalhost(pawl));
  await plugInWithoutAutofill(pat.page);
  await pat.open("signup", "Create your account");
  await travel(pat, PAT.email, "Globex Linked");

  await pat.press("Add a password", "New password");
  await pat.fill({ "New password": PAT.password });
  await withLostReply(pat, "POST /password/add", () => pat.press("Save password", "Your password is saved"));
  await pat.sees("Change password");
  await pat.press("Unlink", "Unlink Globex?");
  await withLostReply(pat, "DELETE /providers/globex", () => pat.press("Yes, unlink it", "Globex is unlinked"));
  await withLostReply(pat, "POST /providers/globex/link", () => pat.press("Link", "We could not reach Acme"));
  await pat.sees("Globex Not linked");
  assert.deepEqual((await stored(pawl)).providers, []);

  await withLostReply(pat, "POST /passkeys", () => addPasskey(pat, "Laptop"));
  assert.deepEqual((await stored(pawl)).passkeys.map(({ name }) => name), ["Laptop"]);
  await pat.press("Remove", "Remove this passkey?");
  await pat.press("Yes, remove it", "needs a login with a passkey");
  await withLostReply(pat, "DELETE /passkeys/.+", () => pat.press("Log in with a passkey", "“Laptop” is removed"));
  assert.deepEqual([await pat.page.getByRole("button", { name: "Remove Laptop" }).count(), (await stored(pawl)).passkeys], [0, []]);
});

test("an authenticator app, its recovery codes, another app, and its removal", async (t) => {
  const pawl = await startAcme(t);
  await signUp(pawl, PAT);
  const pat = await openAccount(t, pawl);
  const replaceCodes = async () => {
    await pat.press("Replace my codes", "Save your recovery codes");
    return pat.page.locator("main li").allTextContents();
  };

  await withLostReply(pat, "POST /totp", () => pat.press("Set up an app", "We could not reach Acme"));
  await pat.press("Set up an app", "Scan this");
  const firstApp = await enterFirstCode(pat);
  await withLostReply(pat, "POST /totp/confirm", () => pat.press("Confirm code", "Your authenticator app is set up, but"));
  await logInWithCode(pat, firstApp(), NO_CODES);
  await pat.sees("Recovery codes left: 10");
  await audit(pat, "codes never shown", ["name", "photo", "email", "username", "current-password", "new-password"]);

  await withLostReply(pat, "POST /recovery-codes", () => pat.press("Replace my codes", "may have stopped working"));
  // A reload loses the codes that are on show.
  const [code] = await replaceCodes();
  await pat.page.reload();
  await pat.sees(NO_CODES);
  await pat.open("login", "New here?");
  await logInWithCode(pat, code, NO_CODES);
  await replaceCodes();
  await pat.press("I have saved them", "Your recovery codes are replaced");
  assert.ok(!(await pat.text()).includes(NO_CODES));

  await pat.press("Move to another app", "Scan this");
  const secondApp = await enterFirstCode(pat);
  await withLostReply(pat, "POST /totp/confirm", () => pat.press("Confirm code", "Your authenticator app is set up, but"));
  await logInWithCode(pat, secondApp(), "your other devices are logged out");
  await pat.sees(NO_CODES);
  await pat.press("Remove app", "will no longer ask for a code");
  await withLostReply(pat, "DELETE /totp", () => pat.press("Yes, remove the app", "Your authenticator app is removed"));
  assert.deepEqual([(await pat.text()).includes(NO_CODES), (await stored(pawl)).totp], [false, false]);
});

test("a request that never arrived is not said to have worked, and an outcome that cannot be checked is called unknown", async (t) => {
  const pawl = await startAcme(t);
  await signUp(pawl, PAT);
  const pat = await openAccount(t, pawl);
  const alertIn = (title) => pat.page.locator("section", { hasText: title }).getByText("nothing has changed").waitFor({ timeout: 20_000 });

  await pat.loseNext("DELETE", "/sessions/.+", { isSent: false });
  await pat.page.locator("li button").click();
  await alertIn("Devices");
  await pat.loseNext("DELETE", "/account", { isSent: false });
  await pat.press("Delete account", "for good?");
  await pat.press("Yes, delete my account", "");
  await alertIn("Delete account");
  assert.equal((await stored(pawl)).user.email, PAT.email);

  await pat.loseNext("GET", "/sessions", { isSent: false });
  await withLostReply(pat, "DELETE /sessions/.+", () => pat.page.locator("li button").click().then(() => pat.sees("cannot tell whether that worked")));
  await pat.sees("may be out of date");
  await pat.page.evaluate(() => dispatchEvent(new Event("online")));
  await pat.page.locator("li button").waitFor({ state: "detached", timeout: 20_000 });
});

test("a link whose reply is lost is not called stale", async (t) => {
  const pawl = await startAcme(t, { PAWL_EMAIL_LOGIN: "true" });
  const pat = await newVisitor(t, pawl);
  const follow = async (path, screen) => {
    await call(pawl.api + path, { json: { email: PAT.email } });
    await pat.open(await linkTo(pawl, PAT.email), screen);
  };

  await follow("/signup", "Choose a password");
  await pat.fill({ "New password": NEW_PASSWORD });
  await withLostReply(pat, "POST /signup/confirm", () => pat.press("Create account", "This device"));
  await follow("/password/forgot", "Choose a new password");
  await pat.fill({ "New password": PAT.password });
  await withLostReply(pat, "POST /password/reset", () => pat.press("Save and log in", "This device"));
  await follow("/login/email", "You are about to log in");
  await withLostReply(pat, "POST /login/email/confirm", () => pat.press("Log in", "our answer did not reach you"));

  await pat.logIn(PAT, "This device");
  await pat.press("Change email", "New email");
  await pat.fill({ "New email": "pat@example.org" });
  await pat.press("Send confirmation link", "We sent a message");
  await pat.open(await linkTo(pawl, "pat@example.org"), "Confirm your new email");
  await withLostReply(pat, "POST /email/confirm", () => pat.logIn(PAT, "Your email is changed"));
});

test("an enrolment at login offers new codes before it leads on to the app", async (t) => {
  const pawl = await startAcme(t, { PAWL_SECOND_FACTOR_ROLES: "*", PAWL_APP_URL: await blankApp(t, "127.0.0.1") });
  await signUp(pawl, PAT);
  const pat = await newVisitor(t, pawl);
  await pat.open("login", "New here?");
  await pat.logIn(PAT, "Set it up now");
  const nextCode = await enterFirstCode(pat);
  await withLostReply(pat, "POST /totp/confirm", () => pat.press("Confirm code", "Your authenticator app is set up, but"));
  await logInWithCode(pat, nextCode(), NO_CODES);
  await pat.press("Replace my codes", "Save your recovery codes");
  await pat.press("I have saved them", "Your recovery codes are replaced");
  await pat.press("Back to Acme", "The app");
});
