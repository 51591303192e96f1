// The device, logout and problem pages, and the login pages while an OAuth request waits. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";

import { audit, PHONE } from "../support/browser-audit.js";
import { demandRecentLogin, DEVICE_GRANT, emailOf, otherTab, signIn, startOAuth } from "../support/browser-oauth.js";
import { linkTo, newVisitor } from "../support/browser-pages.js";
import { PAT, SAM } from "../support/browser.js";

test("a user is asked", async (t) => {
  const { pawl, pat, appUrl, newClient } = await startOAuth(t, {}, PHONE);
  const tv = await newClient({ client_name: "Acme TV", grant_types: [DEVICE_GRANT], redirect_uris: [] });
  const begin = () => tv.post("/device", { scope: "openid email" });
  const poll = ({ device_code }) => tv.post("/token", { grant_type: DEVICE_GRANT, device_code });

  await t.test("before a device's link approves anything, and the code survives two logins", async () => {
    const device = await begin();
    await pat.open(device.verification_uri_complete, "New here?");
    await pat.logIn(PAT, "Connect a device");
    assert.equal(await pat.page.locator("input").inputValue(), device.user_code);
    await audit(pat, "device code", ["off"]);
    await pat.press("Continue", "Connect Acme TV?");
    for (const words of [device.user_code, PAT.email, "See your email", "Keep this access", "on your own device"]) await pat.sees(words);
    await audit(pat, "device question");
    await demandRecentLogin(pat, /\/device\/approve$/);
    await pat.press("Allow", "For your security, log in again");
    await pat.press("Log in", "New here?");
    await pat.logIn(PAT, "Connect Acme TV?");
    assert.equal((await poll(device)).error, "authorization_pending");
    const loss = await pat.loseNext("POST", "/oauth/device/approve");
    await pat.press("Allow", "Your device is connected");
    assert.deepEqual([loss.status, emailOf(await poll(device))], [200, PAT.email]);
  });

  await t.test("for a device's code, which may be mistyped or denied", async () => {
    const device = await begin();
    await pat.open(device.verification_uri, "Connect a device");
    for (const [Code, text] of [["BCD", "Enter the 8 letters"], ["BBBB-BBBB", "That code is wrong"], [device.user_code.toLowerCase(), "Acme TV"]]) {
      await pat.fill({ Code });
      await pat.press("Continue", text);
    }
    await pat.press("Deny", "The device is not connected");
    assert.equal((await poll(device)).error, "access_denied");
  });

  await t.test("before a third party logs them out, and then goes back to it", async () => {
    const client = await newClient({ first_party: false, post_logout_redirect_uris: [`${appUrl}/bye`] });
    await pat.open(client.authorizeUrl(), "New here?");
    await pat.logIn(PAT, "to use your Acme account?");
    await pat.press("Allow", "The app");
    const { id_token: id_token_hint } = await client.redeem(pat.page.url());
    const state = "s".repeat(1900);
    const url = `${pawl.api}/oauth/logout?${new URLSearchParams({ id_token_hint, post_logout_redirect_uri: `${appUrl}/bye`, state })}`;
    await pat.open(url, PAT.email);
    await audit(pat, "logout");
    await pat.press("Stay logged in", "You have not been logged out");
    await pat.open(url, PAT.email);
    await pat.loseNext("POST", "/logout");
    await pat.press("Log out", "The app");
    assert.equal(pat.page.url(), `${appUrl}/bye?state=${state}`);
    await pat.open(`logout?returnTo=${appUrl}/api/auth/oauth/return?response=x`, "You are logged out");
    await audit(pat, "logged out");
    await pat.open("account", "Log in to manage");
  });

  await t.test("to go back, by a page in their language, if the client is unknown", async () => {
    const response = await pat.page.goto(`${pawl.api}/oauth/authorize?client_id=nobody&ui_locales=ar`);
    assert.deepEqual([response.status(), await pat.page.locator("html").getAttribute("dir")], [400, "rtl"]);
    assert.equal(await pat.page.locator("main").evaluate((main) => getComputedStyle(main).borderTopWidth), "1px");
    await audit(pat, "problem");
  });
});

test("the logout page asks someone whose session it cannot use", async (t) => {
  const { pat } = await startOAuth(t, { PAWL_BINDING: "pages" });
  await signIn(pat);
  // To this origin, a session without its key looks like one that is bound to the key of an app elsewhere.
  const devTools = await pat.page.context().newCDPSession(pat.page);
  await devTools.send("Storage.clearDataForOrigin", { origin: pat.pawl.url, storageTypes: "indexeddb" });
  await pat.open("logout", "You may still be logged in");
  await pat.press("Log out", "You are logged out");
  await pat.open("logout", "You are logged out");
});

test("while a request waits for a login", async (t) => {
  const { pawl, pat, newClient } = await startOAuth(t, { PAWL_EMAIL_LOGIN: "true", PAWL_APP_URL: "https://other-site.test" });
  const client = await newClient();
  const askForLink = async (email) => {
    await pat.open(client.authorizeUrl({ prompt: "login", login_hint: email }), "New here?");
    await pat.press("Email me a login link", "Check your email");
    return linkTo(pawl, email);
  };

  await t.test("a sign-up link hands the request back to the tab that began it", async () => {
    await pat.open(client.authorizeUrl({ prompt: "create", login_hint: "kim@example.com" }), "Create your account");
    assert.doesNotMatch(await pat.text(), /another site/);
    await pat.press("Email me a link", "Check your email");
    const tab = await otherTab(pat);
    await tab.open(await linkTo(pawl, "kim@example.com"), "Choose a password");
    await tab.press("Create account without a password", "You can close this one.");
    await pat.sees("The app");
    assert.equal(emailOf(await client.redeem(pat.page.url())), "kim@example.com");
  });

  await t.test("a demand for a new login offers no old one, and a login link hands the request back", async () => {
    const link = await askForLink(PAT.email);
    await pat.press("Use another email", "New here?");
    assert.equal(await pat.page.locator(".session").count(), 0);
    const tab = await otherTab(pat);
    await tab.open(link, "You are about to log in");
    await tab.press("Log in", "You can close this one.");
    await pat.sees("The app");
    assert.equal(emailOf(await client.redeem(pat.page.url())), PAT.email);
  });

  await t.test("a link in another browser says what to do", async () => {
    const phone = await newVisitor(t, pawl);
    await phone.open(await askForLink(SAM.email), "copy this link into the browser where you began");
    await phone.press("Log in", "go back to where you began");
  });

  await t.test("a link goes on by itself in the first tab, and by a click if that tab is gone", async () => {
    await pat.open(await askForLink(PAT.email), "You are about to log in");
    await pat.press("Log in", "The app");
    const link = await askForLink(SAM.email);
    const tab = await otherTab(pat);
    await pat.page.close();
    await tab.open(link, "You are about to log in");
    await tab.press("Log in", "If you have closed it");
    await tab.press("Continue in this tab", "The app");
    assert.equal(emailOf(await client.redeem(tab.page.url())), SAM.email);
  });
});
