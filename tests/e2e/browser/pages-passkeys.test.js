// Passkeys by the hosted pages, with Chromium's virtual authenticator. Each new screen is audited on the way.

import assert from "node:assert/strict";
import { test } from "node:test";

import { audit, PHONE } from "../support/browser-audit.js";
import { addPasskey, atLocalhost, plugIn, signUp, signUpWithApp } from "../support/browser-factors.js";
import { newVisitor, startAcme } from "../support/browser-pages.js";
import { PAT } from "../support/browser.js";

const LOGIN = ["username webauthn", "current-password"];

/** The virtual authenticator picks from the autofill at once, so that is off unless the page's URL ends in `#autofill`. */
async function withDevice(t, pawl) {
  const pat = await newVisitor(t, atLocalhost(pawl), PHONE);
  await pat.page.addInitScript(() => {
    if (location.hash !== "#autofill") PublicKeyCredential.isConditionalMediationAvailable = async () => false;
  });
  const device = await plugIn(pat.page);
  await pat.open("account", "Log in to manage");
  return { pat, device };
}

test("a passkey logs in by button and by autofill, but not unverified, nor once it is removed", async (t) => {
  const pawl = await startAcme(t);
  await signUp(pawl, PAT);
  const { pat, device } = await withDevice(t, pawl);
  await pat.logIn(PAT, "This device");
  await addPasskey(pat, "<b>Laptop</b> {app}");

  await pat.open("login", "New here?");
  await audit(pat, "login with passkeys", LOGIN);
  await device("setResponseOverrideBits", { isBadUV: true });
  await pat.press("Log in with a passkey", "We cannot accept that passkey");
  await device("setResponseOverrideBits", {});
  await device("setUserVerified", { isUserVerified: false });
  await pat.press("Log in with a passkey", "No passkey was used");
  await device("setUserVerified", { isUserVerified: true });
  await pat.press("Log in with a passkey", ", last used");
  await pat.press("Add a passkey", "Name (optional)");
  await pat.press("Create passkey", "This device already has a passkey");
  await audit(pat, "account with a passkey", ["name", "photo", "email", "username", "current-password", "new-password", "off"]);

  await pat.open("login#autofill", "This device");
  await pat.press("Remove", "“<b>Laptop</b> {app}” will no longer log you in");
  await audit(pat, "removing a passkey");
  await pat.press("Yes, remove it", "is removed");
  await pat.open("login#autofill", "We cannot accept that passkey");
  await pat.open("forgot", "Reset your password");
  await pat.open("login", "New here?");
  await pat.press("Log in with a passkey", "We cannot accept that passkey");
});

test("a change of factors after a login by password asks for the passkey, and carries on", async (t) => {
  const pawl = await startAcme(t);
  await signUp(pawl, PAT);
  const { pat } = await withDevice(t, pawl);
  await pat.logIn(PAT, "This device");
  await addPasskey(pat, "Laptop");

  await pat.press("Set up an app", "needs a login with a passkey");
  await audit(pat, "passkey again");
  await pat.press("Cancel", "This device");
  await pat.press("Set up an app", "needs a login with a passkey");
  await pat.press("Log in with a passkey", "Scan this");
});

test("a passkey answers a challenge, and is asked for where it is a guarded role's only factor", async (t) => {
  const pawl = await startAcme(t, { PAWL_SECOND_FACTOR_ROLES: "*" });
  const { nextCode } = await signUpWithApp(pawl, PAT);
  const { pat } = await withDevice(t, pawl);
  await pat.logIn(PAT, "Confirm it is you");
  await pat.fill({ "6-digit code": nextCode() });
  await pat.press("Continue", "This device");
  await addPasskey(pat, "Laptop");

  await pat.open("login", "New here?");
  await pat.logIn(PAT, "Confirm it is you");
  await pat.press("Use a passkey", "This device");
  await pat.press("Remove app", "will no longer ask for a code");
  await pat.press("Yes, remove the app", "Your authenticator app is removed");
  await pat.open("login", "New here?");
  await pat.logIn(PAT, "Your account needs its passkey");
  await pat.press("Log in with a passkey", "This device");

  await pat.open(`${pawl.api}/ui/login`, "New here?");
  await pat.logIn(PAT, "open this page at localhost");
  assert.deepEqual(await pat.page.getByRole("button").allTextContents(), ["Cancel"]);
});
