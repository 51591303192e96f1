// Getting an account back, and the changes that need a user's factor. Each new screen is audited on the way. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";

import { audit, PHONE } from "../support/browser-audit.js";
import { addPasskey, atLocalhost, authenticatorApp, plugInWithoutAutofill, signUp, signUpWithApp } from "../support/browser-factors.js";
import { linkTo, newVisitor, startAcme } from "../support/browser-pages.js";
import { apple, startWithGlobex, travel } from "../support/browser-providers.js";
import { PAT } from "../support/browser.js";
import { call } from "../support/http.js";

const NEW_PASSWORD = "another long phrase";
const PASSKEY_NEEDED = "needs a login with a passkey";

const tokenOf = (link) => link.split("#token=")[1];
const removals = ({ page }) => page.locator(".warning li").allTextContents();

async function withDevice(t, pawl) {
  const visitor = await newVisitor(t, atLocalhost(pawl), PHONE);
  await plugInWithoutAutofill(visitor.page);
  return visitor;
}

async function logInByPassword(visitor, person = PAT) {
  await visitor.open("login", "New here?");
  await visitor.logIn(person, "This device");
}

test("the owner undoes a thief's change of email, and is told first what that removes", async (t) => {
  const pawl = await startAcme(t);
  const { access } = await signUp(pawl, PAT);
  await call(`${pawl.api}/email/change`, { access, json: { newEmail: "thief@example.org" } });
  await call(`${pawl.api}/email/confirm`, { access, json: { token: tokenOf(await linkTo(pawl, "thief@example.org")) } });
  const thiefsApp = authenticatorApp((await call(`${pawl.api}/totp`, { access, json: {} })).body.uri);
  const thief = await call(`${pawl.api}/totp/confirm`, { access, json: { code: thiefsApp() } });

  const pat = await newVisitor(t, pawl, PHONE);
  const link = await linkTo(pawl, PAT.email);
  await pat.open(link, `This changes it back to ${PAT.email}`);
  assert.deepEqual(await removals(pat), ["The authenticator app and its recovery codes"]);
  await audit(pat, "undo", ["username", "new-password"]);
  assert.equal((await call(`${pawl.api}/me`, { method: "GET", access: thief.access })).body.user.email, "thief@example.org");

  await pat.fill({ "New password": NEW_PASSWORD });
  await pat.press("Undo the change", "Your account is yours again");
  await audit(pat, "undone");
  await pat.press("Continue", `${PAT.email} Verified`);
  await pat.sees("Set up an app");
  assert.equal((await call(`${pawl.api}/refresh`, thief)).code, "SESSION_ENDED");
  await pat.open(link, "ask whoever runs Acme for help");
});

test("a login link and a reset link say what the first proof of an email removes, and wait for a click", async (t) => {
  const pawl = await startWithGlobex(t, { PAWL_EMAIL_LOGIN: "true" });
  const email = "unverified@example.com";
  const visitor = await newVisitor(t, pawl, PHONE);
  const follow = async (path, to, screen) => {
    await call(pawl.api + path, { json: { email: to } });
    await visitor.open(await linkTo(pawl, to), screen);
  };

  await visitor.open("signup", "Create your account");
  await travel(visitor, email, "Not verified");
  await follow("/password/forgot", email, `Nobody has confirmed ${email} before`);
  assert.deepEqual(await removals(visitor), ["The login with Globex"]);
  await audit(visitor, "reset that removes", ["username", "new-password"]);
  await visitor.fill({ "New password": NEW_PASSWORD });
  await visitor.press("Save and log in", "Globex Not linked");
  await follow("/password/forgot", email, "Choose a new password");
  assert.deepEqual(await removals(visitor), []);

  await call(`${pawl.api}/register`, { json: PAT });
  await follow("/login/email", PAT.email, "You are about to log in");
  assert.deepEqual(await removals(visitor), ["The current password"]);
  await audit(visitor, "login link that removes");
  assert.equal((await call(`${pawl.api}/login`, { json: PAT })).status, 200);
  await visitor.press("Log in", "You have no password yet");
});

test("a user with a passkey is asked for it to change the email, confirm that, link a provider and delete the account", async (t) => {
  const pawl = await startWithGlobex(t);
  await signUp(pawl, PAT);
  const pat = await withDevice(t, pawl);
  const changed = { ...PAT, email: "pat@example.org" };
  await logInByPassword(pat);
  await addPasskey(pat, "Laptop");

  await pat.press("Change email", "New email");
  await pat.fill({ "New email": changed.email });
  await pat.press("Send confirmation link", PASSKEY_NEEDED);
  await pat.press("Log in with a passkey", `We sent a message to ${changed.email}`);
  await pat.open(await linkTo(pawl, changed.email), "Confirm your new email");
  await pat.logIn(PAT, PASSKEY_NEEDED);
  await pat.press("Cancel", "Confirm your new email");
  await pat.logIn(PAT, PASSKEY_NEEDED);
  await pat.press("Log in with a passkey", "Your email is changed");

  await logInByPassword(pat, changed);
  await pat.press("Link", PASSKEY_NEEDED);
  await travel(pat, "pat@globex.example", "Globex is linked", "Log in with a passkey");
  await logInByPassword(pat, changed);
  await pat.sees("Globex Linked");
  await pat.press("Delete account", "for good?");
  await pat.press("Yes, delete my account", PASSKEY_NEEDED);
  await pat.press("Log in with a passkey", "Your account is deleted");
});

test("removing a passkey logs out the devices that used it, and under a guarded role this one too", async (t) => {
  const pawl = await startAcme(t, { PAWL_SECOND_FACTOR_ROLES: "*" });
  const { recoveryCodes } = await signUpWithApp(pawl, PAT);
  const pat = await withDevice(t, pawl);
  const logInWithCode = async (then) => {
    await pat.logIn(PAT, "Confirm it is you");
    await pat.fill({ "6-digit code": recoveryCodes.pop() });
    await pat.press("Continue", then);
  };
  await pat.open("account", "Log in to manage");
  await logInWithCode("This device");
  await addPasskey(pat, "Laptop");
  // Each login without the last one's cookie stands for another device.
  for (let device = 0; device < 2; device++) {
    await pat.page.context().clearCookies();
    await pat.open("login", "New here?");
    await pat.press("Log in with a passkey", "This device");
  }
  const otherDevices = () => pat.page.getByRole("button", { name: /^Log out .*last used/ }).count();
  const before = await otherDevices();

  await pat.press("Remove", "other devices that logged in with it will be logged out");
  await pat.press("Yes, remove it", "Your login on this page has ended");
  await logInWithCode("“Laptop” is removed");
  assert.equal(await otherDevices(), before - 1);
});

test("someone who signs up on a provider's weak word verifies the email by the mail, and keeps the provider", async (t) => {
  const pawl = await startAcme(t, (await apple(t)).settings);
  const pat = await newVisitor(t, pawl);
  const logInAtApple = async (then) => {
    await pat.sees("Continue with Apple");
    await pat.press("Continue with Apple", "Sign in with Apple");
    await pat.press("Continue", then);
  };
  await pat.open("signup", "Create your account");
  await logInAtApple(`${PAT.email} Not verified`);
  await pat.open(await linkTo(pawl, PAT.email), "Verify your email");
  await logInAtApple("Your email is verified");
  await pat.press("Continue", `${PAT.email} Verified`);
  await pat.sees("Apple Linked");
});
