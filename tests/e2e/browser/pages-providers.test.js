// Providers on the hosted pages, against npm's oidc-provider. Each new screen is audited on the way. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";

import { audit, PHONE } from "../support/browser-audit.js";
import { authenticatorApp, scan, signUp, signUpWithApp } from "../support/browser-factors.js";
import { linkTo, newVisitor } from "../support/browser-pages.js";
import { AT_PROVIDER, startWithGlobex, travel } from "../support/browser-providers.js";
import { PAT, SAM } from "../support/browser.js";
import { call } from "../support/http.js";

const BUTTON = "Continue with Globex";
const LOGIN = ["username", "current-password"];

/** A visitor on a phone, whose `urls` are all that the tab has requested. */
async function start(t, settings) {
  const pawl = await startWithGlobex(t, settings);
  const visitor = await newVisitor(t, pawl, PHONE);
  const urls = [];
  visitor.page.on("request", (request) => urls.push(request.url()));
  return { pawl, visitor, urls, refreshes: () => urls.filter((url) => url.endsWith("/refresh")).length };
}

test("someone signs up by a provider, declines, logs in again, and adds a password to unlink it", async (t) => {
  const { pawl, visitor: pat, urls, refreshes } = await start(t);
  await pat.open("signup", BUTTON);
  await audit(pat, "sign up", ["username"]);
  await travel(pat, PAT.email, "Globex Linked");
  assert.deepEqual([pat.page.url(), refreshes()], [`${pawl.api}/ui/account`, 1]);

  await pat.open(urls.find((url) => url.includes("/globex/callback?")), "You are already logged in");
  await pat.press("Log in to another account", BUTTON);
  await pat.sees(BUTTON);
  await pat.press(BUTTON, AT_PROVIDER);
  await pat.press("Decline", "You cancelled at Globex");
  await pat.sees(BUTTON);
  await audit(pat, "declined", LOGIN);

  // Neither a trip that is given up nor the bare fragment rotates the cookie, which an app may be using.
  await pat.press(BUTTON, AT_PROVIDER);
  await pat.open("account", "This device");
  await pat.page.goto("about:blank");
  await pat.open("account#back", "Globex Linked");
  assert.equal(refreshes(), 1);

  await pat.press("Unlink", "Unlink Globex?");
  await audit(pat, "unlink");
  await pat.press("Yes, unlink it", "First add a password");
  await pat.press("Add a password", "New password");
  await audit(pat, "account", ["name", "photo", "email", "username", "new-password"]);
  await pat.fill({ "New password": PAT.password });
  await pat.press("Save password", "Your password is saved");
  await pat.press("Unlink", "Unlink Globex?");
  await pat.press("Yes, unlink it", "Globex is unlinked");
  assert.equal((await call(`${pawl.api}/login`, { json: PAT })).status, 200);
  await pat.open("login", BUTTON);
  await travel(pat, PAT.email, "Your email at Globex already has an account here");
});

test("the account page links a provider, and rotates nothing on the way back", async (t) => {
  const { pawl, visitor: pat, refreshes } = await start(t);
  await signUp(pawl, PAT);
  await pat.open("account", "Log in to manage");
  await pat.logIn(PAT, "Globex Not linked");
  const before = refreshes();
  await travel(pat, "pat@globex.example", "Globex is linked", "Link");
  await pat.sees("Globex Linked");
  assert.equal(refreshes(), before);
  await pat.open("login", BUTTON);
  await travel(pat, "pat@globex.example", "Globex Linked");
  await pat.sees(PAT.email);
});

test("a second factor is asked for only in the tab that began the trip", async (t) => {
  const { pawl, visitor: sam } = await start(t);
  const { nextCode } = await signUpWithApp(pawl, SAM);
  const redirects = [];
  sam.page.on("response", (response) => redirects.push(response.headers().location));

  // As from an app's own link.
  await sam.open(`${pawl.api}/providers/globex/login?remember=false`, AT_PROVIDER);
  await sam.fill({ Address: SAM.email });
  await sam.press("Allow", "began on another page");
  assert.equal(new URL(sam.page.url()).hash, "");
  await travel(sam, SAM.email, "Confirm it is you");
  assert.equal(new URL(sam.page.url()).hash, "");
  await audit(sam, "second factor", ["one-time-code"]);

  const pat = await newVisitor(t, pawl);
  await pat.open(redirects.findLast((url) => url?.includes("#challenge=")), "began on another page");
  await pat.open("login?provider=Call+555&error=Call+555", "Your login with the other service did not work");
  assert.doesNotMatch(await pat.text(), /555/);

  await sam.fill({ "6-digit code": nextCode() });
  await sam.press("Continue", "Globex Linked");
  assert.deepEqual((await sam.page.context().cookies()).filter(({ name }) => name.endsWith("deviceToken")), []);
});

test("someone who has only a provider verifies their address, and keeps the provider", async (t) => {
  const { pawl, visitor: pat, urls } = await start(t);
  const email = "unverified@example.com";
  await pat.open("signup", BUTTON);
  await travel(pat, email, "Not verified");
  await pat.press("Verify email", "Open it to verify");
  const link = await linkTo(pawl, email);
  await pat.open(link, "Verify your email");
  await travel(pat, email, "Your email is verified");
  await pat.press("Continue", "Globex Linked");
  assert.deepEqual(urls.filter((url) => url.split("#")[0].includes(link.split("#token=")[1])), []);
  assert.equal(await pat.page.evaluate(() => sessionStorage.length), 0);
});

test("a stranger's challenge is refused, also in a tab that has begun a trip of its own", async (t) => {
  const { pawl, visitor: pat } = await start(t);
  await signUpWithApp(pawl, SAM);
  const { challenge } = (await call(`${pawl.api}/login`, { json: SAM })).body;
  const trap = `/api/auth/ui/login?provider=globex#challenge=${challenge}&methods=totp`;
  await pat.open(`login?returnTo=${encodeURIComponent(trap)}`, BUTTON);
  await travel(pat, PAT.email, "began on another page");
});

test("a trip that has come out elsewhere does not make the account page refresh", async (t) => {
  const { pawl, visitor: pat, refreshes } = await start(t);
  await pat.open(`login?returnTo=${encodeURIComponent(`${pawl.api}/providers`)}`, BUTTON);
  await travel(pat, PAT.email, '"label"');
  await pat.open("account#back", "This device");
  assert.equal(refreshes(), 0);
});

test("a provider's login with a second factor confirms a change of address", async (t) => {
  const { pawl, visitor: sam } = await start(t);
  const { nextCode, recoveryCodes } = await signUpWithApp(pawl, SAM);
  const { challenge } = (await call(`${pawl.api}/login`, { json: SAM })).body;
  const { access } = await call(`${pawl.api}/login/second-factor`, { json: { challenge, code: recoveryCodes[0] } });
  await call(`${pawl.api}/email/change`, { access, json: { newEmail: "new@example.com" } });
  await sam.open(await linkTo(pawl, "new@example.com"), BUTTON);
  await travel(sam, SAM.email, "Confirm it is you");
  await sam.fill({ "6-digit code": nextCode() });
  await sam.press("Continue", "Your email is changed");
});

test("a guarded role verifies the address and enrols, with a provider that cannot vouch", async (t) => {
  const { pawl, visitor: pat } = await start(t, { PAWL_SECOND_FACTOR_ROLES: "*" });
  const email = "unverified@example.com";
  await pat.open("signup", BUTTON);
  await travel(pat, email, "First, verify your email");
  await pat.press("Email me a link", "We sent you a link");
  await pat.open(await linkTo(pawl, email), "Verify your email");
  await travel(pat, email, "Set it up now");
  await pat.fill({ "6-digit code": authenticatorApp(await scan(pat.page.getByRole("img")))() });
  await pat.press("Confirm code", "Save your recovery codes");
  await pat.press("I have saved them", "Your email is verified");
  await pat.press("Continue", "Globex Linked");
});
