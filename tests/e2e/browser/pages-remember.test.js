// "Remember me", by every way in of the hosted pages, and by the client's methods. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";

import { atLocalhost, authenticatorApp, plugIn, scan, signUp, signUpWithApp } from "../support/browser-factors.js";
import { linkTo, newVisitor, startAcme, Visitor } from "../support/browser-pages.js";
import { AT_PROVIDER, oidcProvider } from "../support/browser-providers.js";
import { PAT, SAM, setUp } from "../support/browser.js";

const box = ({ page }) => page.getByLabel("Remember me");

/** Whether the browser would still have its session after a restart. */
async function isRemembered({ page }) {
  return (await page.context().cookies()).find(({ name }) => name === "refreshToken").expires !== -1;
}

/** Opens the login page as in a new browser. */
async function arrive(visitor, { remember }) {
  await visitor.page.context().clearCookies();
  await visitor.open("login", "New here?");
  assert.ok(await box(visitor).isChecked());
  await box(visitor).setChecked(remember);
}

async function setUpApp(visitor) {
  await visitor.fill({ "6-digit code": authenticatorApp(await scan(visitor.page.getByRole("img")))() });
  await visitor.press("Confirm code", "Save your recovery codes");
}

test("a password and a login link follow the box, which leaves nothing that outlives the browser", async (t) => {
  const pawl = await startAcme(t, { PAWL_EMAIL_LOGIN: "true", PAWL_ACCESS_COOKIE: "true" });
  await signUp(pawl, PAT);
  const pat = await newVisitor(t, pawl);
  for (const remember of [true, false]) {
    await arrive(pat, { remember });
    await pat.logIn(PAT, "This device");
    assert.equal(await isRemembered(pat), remember);
  }
  assert.deepEqual((await pat.page.context().cookies()).filter(({ expires }) => expires !== -1), []);

  await pat.page.context().clearCookies();
  await pat.open("login?remember=false", "New here?");
  await pat.open("login", "New here?");
  assert.equal(await box(pat).isChecked(), false);

  await arrive(pat, { remember: false });
  await pat.fill({ Email: PAT.email });
  await pat.press("Email me a login link", "Check your email");
  const tab = new Visitor(pawl, await pat.page.context().newPage());
  await tab.open(await linkTo(pawl, PAT.email), "You are about to log in");
  assert.equal(await box(tab).isChecked(), false);
  await tab.press("Log in", "This device");
  assert.equal(await isRemembered(tab), false);

  await pat.open("login", "New here?");
  await box(pat).check();
  await pat.logIn(PAT, "This device");
  assert.equal(await isRemembered(pat), true);
});

test("an enrolment, a second factor and a provider follow the box", async (t) => {
  const globex = await oidcProvider(t);
  const pawl = await startAcme(t, { ...globex.settings, PAWL_SECOND_FACTOR_ROLES: "*" });
  await globex.admit(pawl);
  await signUp(pawl, PAT);
  const { recoveryCodes } = await signUpWithApp(pawl, SAM);
  const visitor = await newVisitor(t, pawl);
  const answer = async () => {
    await visitor.fill({ "6-digit code": recoveryCodes.pop() });
    await visitor.press("Continue", "This device");
    return isRemembered(visitor);
  };
  const travel = async () => {
    await visitor.sees("Continue with Globex");
    await visitor.press("Continue with Globex", AT_PROVIDER);
    await visitor.fill({ Address: SAM.email });
    await visitor.press("Allow", "Confirm it is you");
  };

  await arrive(visitor, { remember: false });
  await visitor.logIn(PAT, "Set it up now");
  await setUpApp(visitor);
  assert.equal(await isRemembered(visitor), false);

  await arrive(visitor, { remember: false });
  await visitor.logIn(SAM, "Confirm it is you");
  assert.equal(await answer(), false);

  await arrive(visitor, { remember: false });
  await travel();
  assert.equal(new URL(visitor.page.url()).searchParams.get("remember"), "false");
  assert.equal(await answer(), false);
  // Over a session that is not remembered.
  await visitor.open("login", "New here?");
  await box(visitor).check();
  await travel();
  assert.equal(await answer(), true);
});

test("a passkey follows the box, also where it is picked from an autofill that began before", async (t) => {
  const pawl = await startAcme(t);
  await signUp(pawl, PAT);
  const pat = await newVisitor(t, atLocalhost(pawl));
  // The virtual authenticator would pick from the autofill at once.
  await pat.page.addInitScript(() => {
    const get = navigator.credentials.get.bind(navigator.credentials);
    navigator.credentials.get = (options) => (options.mediation === "conditional" ? new Promise((pick) => (globalThis.pick = pick)).then(() => get(options)) : get(options));
  });
  await plugIn(pat.page);
  await arrive(pat, { remember: true });
  await pat.logIn(PAT, "This device");
  await pat.press("Add a passkey", "Name (optional)");
  await pat.press("Create passkey", "is added");

  await arrive(pat, { remember: false });
  await pat.press("Log in with a passkey", "This device");
  assert.equal(await isRemembered(pat), false);

  await arrive(pat, { remember: true });
  await pat.page.waitForFunction(() => globalThis.pick);
  await box(pat).uncheck();
  await pat.page.evaluate(() => globalThis.pick());
  await pat.sees("This device");
  assert.equal(await isRemembered(pat), false);
});

test("the account page lengthens no session that an app's own form began", async (t) => {
  const app = await setUp(t, ({ url }) => ({ PAWL_ALLOWED_ORIGINS: url }));
  await signUp(app.pawl, PAT);
  const own = await app.tab({ options: { baseUrl: app.pawl.api } });
  await own.evaluate((pat) => auth.login({ ...pat, remember: false }), PAT);

  const pat = new Visitor(app.pawl, await app.profile.newPage());
  await pat.open("login", "New here?");
  assert.equal(await box(pat).isChecked(), false);
  await pat.open("account", "This device");
  await pat.press("Change password", "Current password");
  await pat.fill({ "Current password": PAT.password, "New password": "another long phrase" });
  await pat.press("Save password", "Your password is changed");
  assert.equal(await isRemembered(pat), false);
  await pat.press("Set up an app", "Scan this");
  await setUpApp(pat);
  assert.equal(await isRemembered(pat), false);
});

test("the client passes `remember` on by every method, and a call that leaves it out follows the login before", async (t) => {
  const app = await setUp(t);
  const { recoveryCodes } = await signUpWithApp(app.pawl, SAM);
  const page = await app.tab();
  const methods = ["login", "register", "confirmSignUp", "confirmLoginLink", "resetPassword", "answerChallenge", "confirmTotp", "confirmPasskeyLogin"];
  await page.evaluate(async (methods) => {
    for (const method of methods) await auth[method]({ challenge: "none", remember: false }).catch(() => {});
    await auth.loginWithIdToken("apple", { remember: false }).catch(() => {});
  }, methods);
  assert.deepEqual(app.requests.map(({ body }) => JSON.parse(body).remember), Array(methods.length + 1).fill(false));

  const logIn = (tab, remember) =>
    tab.evaluate(([sam, code]) => auth.login(sam).catch(({ challenge }) => auth.answerChallenge({ challenge, code })), [{ ...SAM, remember }, recoveryCodes.pop()]);
  await logIn(page, false);
  assert.equal(await isRemembered({ page }), false);
  const later = await app.tab();
  await later.evaluate(() => auth.restore());
  await logIn(later, undefined);
  assert.equal(await isRemembered({ page }), false);

  // As after a restart of the browser, which keeps IndexedDB.
  await app.profile.clearCookies();
  await logIn(await app.tab(), undefined);
  assert.equal(await isRemembered({ page }), true);
});
