// The hosted pages, where they bind. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";

import { blankApp, Visitor } from "../support/browser-pages.js";
import { apple } from "../support/browser-providers.js";
import { PAT, restored, setUp } from "../support/browser.js";

const BOUND = { options: { bind: true } };
const currentIsBound = (tab) => tab.evaluate(async () => (await auth.listSessions()).find(({ current }) => current).bound ?? false);

/** Pat has an account and no session. The app is on Pawl's origin, and another app is on another port. */
async function start(t, PAWL_BINDING) {
  const other = await blankApp(t, "127.0.0.1");
  const app = await setUp(t, ({ url }) => ({ PAWL_BINDING, PAWL_ISSUER: `${url}/api/auth`, PAWL_ALLOWED_ORIGINS: other }));
  await (await app.signedInTab(BOUND)).evaluate(() => auth.logout());
  const pat = new Visitor(app.pawl, await app.profile.newPage());
  const logIn = async (returnTo, text = "") => {
    await pat.open(`${app.url}/api/auth/ui/login?returnTo=${encodeURIComponent(returnTo)}`, "Password");
    await pat.logIn(PAT, text);
    if (!text) await pat.page.waitForURL(returnTo);
  };
  return { app, pat, logIn, elsewhere: `${other}/app` };
}

test("the pages bind for an app on their origin, which goes on with the same key, and not for another", async (t) => {
  const { app, pat, logIn, elsewhere } = await start(t, "pages");
  await logIn(elsewhere);
  assert.equal(await currentIsBound(await app.tab(BOUND)), false);
  await logIn(`${app.url}/api/auth/ui/account?returnTo=${encodeURIComponent(elsewhere)}`, "This device");
  assert.equal(await currentIsBound(await app.tab(BOUND)), false);
  await logIn(`${app.url}/app`);
  assert.equal(await currentIsBound(await app.load(pat.page, BOUND)), true);

  await pat.open(`${app.url}/api/auth/ui/account`, "Its login is locked to the device.");
  assert.equal(await restored(await app.tab(BOUND)), PAT.email);
});

test("where binding is required, the page says that it cannot serve an app on another origin, and does not go there", async (t) => {
  const { app, logIn, elsewhere } = await start(t, "required");
  await logIn(elsewhere, "cannot be finished on this page");
  assert.equal(await app.refreshCookie(), undefined);
});

test("a login at a provider is bound to the key of the app that began it, on any origin", async (t) => {
  const provider = await apple(t);
  const app = await setUp(t, ({ url }) => ({ ...provider.settings, PAWL_ALLOWED_ORIGINS: url, PAWL_BINDING: "required" }));
  const [how, returnTo] = [{ options: { baseUrl: app.pawl.api, bind: true } }, `${app.url}/app?back`];
  const pat = new Visitor(app.pawl, await app.tab(how));
  await pat.page.evaluate((returnTo) => void auth.loginWithProvider("apple", { returnTo }), returnTo);
  await pat.sees("Sign in with Apple");
  await pat.press("Continue", "");
  await pat.page.waitForURL(returnTo);
  assert.equal(await currentIsBound(await app.load(pat.page, how)), true);
});
