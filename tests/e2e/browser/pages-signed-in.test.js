// The hosted pages know who is signed in, without touching an app's session. These need Chromium.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { audit, PHONE } from "../support/browser-audit.js";
import { linkTo, Visitor } from "../support/browser-pages.js";
import { echo, PAT, restored, SAM, setUp, shiftClock, status, token, until } from "../support/browser.js";
import { call } from "../support/http.js";

const MARKUP = "<img src=x>";

/** Pat is signed in to an app on another origin than Pawl's, with a grace of 0. `pat` is a second tab, for the pages. */
async function start(t, settings) {
  const app = await setUp(t, ({ url }) => ({ PAWL_ALLOWED_ORIGINS: url, PAWL_APP_NAME: "Acme", ...settings }));
  const how = { options: { baseUrl: app.pawl.api } };
  const tab = await app.signedInTab(how);
  const pat = new Visitor(app.pawl, await app.profile.newPage());
  await pat.page.setViewportSize(PHONE.viewport);
  return { app, how, tab, pat, login: `login?returnTo=${encodeURIComponent(`${app.url}/app`)}` };
}

test("the account page opens at once, renews its token, and never rotates the app's", async (t) => {
  const { app, how, tab, pat } = await start(t);
  const requests = [];
  pat.page.on("request", (request) => requests.push(request.url().split("/").pop()));
  const cookie = await app.refreshCookie();
  await pat.open("account", "This device");
  assert.equal(await app.refreshCookie(), cookie);

  await tab.evaluate(() => auth.refresh().then(auth.refresh));
  await shiftClock(pat.page, 1);
  await pat.press("Verify email", "Open it to verify");
  assert.deepEqual(requests.filter((name) => /^(page-token|refresh|login)$/.test(name)), ["page-token", "page-token"]);
  assert.equal(await restored(await app.tab(how)), PAT.email);

  await pat.open(await linkTo(app.pawl, PAT.email), `Continue as ${PAT.email}`);
  await pat.press(`Continue as ${PAT.email}`, "Your email is verified");
});

test("the account page waits for the cookie of an app's refresh, and ends nothing if that never comes", async (t) => {
  const { app, pat } = await start(t);
  const [spent] = (await app.profile.cookies()).filter(({ name }) => name.endsWith("refreshToken"));
  const { refresh } = await call(`${app.pawl.api}/refresh`, { refresh: spent.value });
  await pat.open("account", "Log in to manage");

  await pat.page.route("**/page-token", async (route) => {
    const response = await route.fetch();
    await app.profile.addCookies([{ ...spent, value: refresh }]);
    await route.fulfill({ response });
  });
  await pat.open("account", "This device");
});

test("a page token never reaches an app on the pages' origin, and a new name does at once", async (t) => {
  const app = await setUp(t, ({ url }) => ({ PAWL_ISSUER: `${url}/api/auth` }));
  const [tab, waiting] = [await app.signedInTab({ options: { bind: true } }), await app.tab()];
  const before = await token(tab);
  const pat = new Visitor(app.pawl, await app.profile.newPage());
  await pat.open(`${app.url}/api/auth/ui/account`, "Its login is locked to the device.");
  await pat.press("Edit profile", "Picture URL");
  await pat.fill({ Name: "Pat" });
  await pat.press("Save profile", "Your profile is saved");
  await until(() => tab.evaluate(() => auth.getState().user.name === "Pat"));
  assert.deepEqual([await token(tab), await status(waiting), await echo(tab), app.to("/refresh")], [before, "unknown", 200, []]);

  await pat.press("Log out", "You are logged out");
  assert.equal(await app.isLive(before), false);
});

test("a session that is bound to another origin's key needs a login, and goes on meanwhile", async (t) => {
  const { app, how, tab, pat } = await start(t);
  await app.load(tab, { options: { ...how.options, bind: true } });
  await tab.evaluate((pat) => auth.login(pat), PAT);
  await pat.open("account", "Log in to manage");
  assert.equal((await tab.evaluate(() => auth.refresh())).email, PAT.email);
});

test("the account page edits the profile, which stays text, and downloads the data after a recent login", async (t) => {
  const { app, tab, pat } = await start(t, { PAWL_RECENT_LOGIN_SECONDS: "2" });
  await pat.open("account", "You have not added a name");
  await pat.press("Edit profile", "Picture URL");
  await pat.fill({ Name: MARKUP, "Picture URL": "http://example.com/pat.png" });
  await pat.page.getByLabel("Language").selectOption({ label: "Deutsch" });
  await pat.press("Save profile", "It must begin with https://");
  await audit(pat, "profile", ["name", "photo", "email", "username", "current-password", "new-password"]);
  await pat.fill({ "Picture URL": "https://example.com/pat.png" });
  await pat.loseNext("PATCH", "/account");
  await pat.press("Save profile", "Your profile is saved");
  await pat.sees(MARKUP);
  const { name, picture, locale } = await tab.evaluate(() => auth.refresh());
  assert.deepEqual([name, picture, locale, await pat.page.locator("img").count()], [MARKUP, "https://example.com/pat.png", "de", 0]);

  await pat.press("Edit profile", "Picture URL");
  await pat.page.getByLabel("Picture URL").fill("");
  await pat.page.getByLabel("Language").selectOption({ label: "Automatic" });
  await pat.press("Save profile", "Your profile is saved");
  assert.deepEqual(Object.keys(await tab.evaluate(() => auth.refresh())), ["id", "email", "role", "name"]);

  const access = await token(tab);
  await until(async () => (await call(`${app.pawl.api}/totp`, { access })).code === "RECENT_LOGIN_REQUIRED");
  await pat.press("Download your data", "log in again");
  const download = pat.page.waitForEvent("download");
  await pat.logIn(PAT, "Your download has started");
  assert.equal((await download).suggestedFilename(), "Acme account.json");
  assert.equal(JSON.parse(readFileSync(await (await download).path())).user.name, MARKUP);
});

test("the account page follows a login and a logout on another origin, and acts for nobody else", async (t) => {
  const { app, tab, pat } = await start(t);
  await pat.open("account", PAT.email);
  await tab.evaluate((pat) => auth.login(pat), PAT);
  await pat.press("Verify email", "Open it to verify");

  await pat.press("Delete account", "for good?");
  await tab.evaluate((sam) => auth.register(sam), SAM);
  await pat.press("Yes, delete my account", `${SAM.email} Not verified`);
  for (const user of [PAT, SAM]) assert.equal((await call(`${app.pawl.api}/login`, { json: user })).status, 200);

  await tab.evaluate(() => auth.logout());
  await pat.returnToTab();
  await pat.sees("Your login on this page has ended");
});

test("the login page offers to continue, but not to an app that has just sent the user back", async (t) => {
  const { app, tab, pat, login } = await start(t);
  await tab.evaluate((name) => auth.updateProfile({ name }), MARKUP);
  await pat.open(`${login}&prompt=login&login_hint=${PAT.email}`, "New here?");
  assert.deepEqual([await pat.page.getByLabel("Email").inputValue(), await pat.page.locator(".session").count()], [PAT.email, 0]);

  await pat.open(login, `Continue as ${MARKUP}`);
  await audit(pat, "continue as", ["username", "current-password"]);
  await pat.press(`Continue as ${MARKUP}`, "");
  await pat.page.waitForURL(`${app.url}/app`);

  await pat.open(login, "Acme needs you to log in again");
  await pat.logIn(PAT, "");
  await pat.page.waitForURL(`${app.url}/app`);
  await pat.open(login, "Continue as");
});

test("“Continue as” does not continue as someone who has left meanwhile", async (t) => {
  const { tab, pat, login } = await start(t);
  await pat.open(login, `Continue as ${PAT.email}`);
  await tab.evaluate((sam) => auth.register(sam), SAM);
  await pat.press(`Continue as ${PAT.email}`, `Continue as ${SAM.email}`);
  await tab.evaluate(() => auth.logout());
  await pat.press(`Continue as ${SAM.email}`, "Acme needs you to log in again");
});

test("the login form neither waits for the page token nor moves when it comes", async (t) => {
  const { pat } = await start(t);
  const held = [];
  await pat.page.route("**/page-token", (route) => held.push(route));
  const place = () => pat.page.getByLabel("Email").boundingBox();
  await pat.open("login", "New here?");
  const before = await place();
  await until(() => held.length);
  await held.pop().continue();
  await pat.sees("Continue as");
  assert.deepEqual(await place(), before);

  await pat.open("login", "New here?");
  await until(() => held.length);
  await pat.logIn(PAT, "This device");

  await pat.page.route("**/page-token", (route) => route.abort());
  await pat.open("account", "Log in to manage");
});
