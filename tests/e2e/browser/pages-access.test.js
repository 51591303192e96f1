// The hosted pages, for screen readers, keyboards, phones and password managers. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";

import { audit, PHONE } from "../support/browser-audit.js";
import { linkTo, newVisitor, startAcme } from "../support/browser-pages.js";
import { PAT, SAM } from "../support/browser.js";
import { call } from "../support/http.js";

const [LOGIN, NEW_PASSWORD] = [["username", "current-password"], ["username", "new-password"]];
const ACCOUNT = ["name", "photo", "email", "username", "current-password", "new-password"];

test("every screen meets WCAG 2.2 AA, fits a phone, and names its fields for password managers", async (t) => {
  const pawl = await startAcme(t, { PAWL_EMAIL_LOGIN: "true", PAWL_RECENT_LOGIN_SECONDS: "1" });
  const pat = await newVisitor(t, pawl, PHONE);
  const mailed = async (path, email) => call(pawl.api + path, { json: { email } }).then(() => linkTo(pawl, email));
  await call(`${pawl.api}/register`, { json: PAT });

  await pat.open("signup", "Create your account");
  await audit(pat, "sign up", ["username"]);
  await pat.fill({ Email: SAM.email });
  await pat.press("Email me a link", "Check your email");
  await audit(pat, "sent");
  await pat.open(await linkTo(pawl, SAM.email), "Choose a password");
  await pat.fill({ "New password": "1qaz2wsx3edc" });
  await pat.press("Create account", "too easy to guess");
  await audit(pat, "weak password", NEW_PASSWORD);
  await pat.open("forgot", "Reset your password");
  await audit(pat, "forgot", ["username"]);
  await pat.open(await mailed("/password/forgot", PAT.email), "Choose a new password");
  await audit(pat, "reset", NEW_PASSWORD);
  await pat.open(await mailed("/login/email", PAT.email), "You are about to log in");
  await audit(pat, "login link");
  await pat.open("link?purpose=reset#token=stale", "This link no longer works");
  await audit(pat, "stale link");

  await pat.open("login", "New here?");
  await audit(pat, "login", LOGIN);
  await pat.logIn({ ...PAT, password: "wrong" }, "is wrong");
  await audit(pat, "wrong password", LOGIN);
  await pat.logIn(PAT, "Not verified");
  await audit(pat, "account", ACCOUNT);
  await pat.press("Verify email", "Open it to verify");
  await pat.press("Change email", "New email");
  await pat.press("Change password", "Current password");
  await pat.press("Delete account", "for good?");
  await pat.press("Save password", "Enter your password");
  await audit(pat, "account, unfolded", ACCOUNT);
  await pat.page.waitForTimeout(2000);
  await pat.press("Yes, delete my account", "log in again");
  await audit(pat, "login again", LOGIN);
  await pat.press("Cancel", "for good?");
  await pat.press("Log out", "You are logged out");
  await audit(pat, "logged out");

  await pat.open(await linkTo(pawl, PAT.email), "Verify your email");
  await audit(pat, "verify", LOGIN);
  await pat.logIn(PAT, "Your email is verified");
  await audit(pat, "verified");
  await pat.page.route("**/api/auth/account", (route) => route.abort());
  await pat.press("Continue", "We could not reach Acme");
  await audit(pat, "offline");
});

test("a pale colour and a dark one keep their contrast", async (t) => {
  for (const PAWL_ACCENT_COLOR of ["#ffe600", "#101030"]) {
    const pat = await newVisitor(t, await startAcme(t, { PAWL_ACCENT_COLOR }), PHONE);
    await pat.open("login", "New here?");
    await audit(pat, PAWL_ACCENT_COLOR, LOGIN);
  }
});

test("the keyboard alone logs in, and the focus follows what happens", async (t) => {
  const pawl = await startAcme(t);
  await call(`${pawl.api}/register`, { json: PAT });
  const pat = await newVisitor(t, pawl);
  const { keyboard } = pat.page;
  const focused = () => pat.page.evaluate(() => document.activeElement.name || document.activeElement.textContent);

  await pat.open("login", "New here?");
  await keyboard.type(`${PAT.email}\n`);
  await pat.sees("Enter your password.");
  assert.equal(await focused(), "current-password");
  await keyboard.type(PAT.password);
  await keyboard.press("Tab");
  await keyboard.press("Space");
  assert.equal(await pat.page.getByLabel("Password").getAttribute("type"), "text");
  await keyboard.press("Tab");
  await keyboard.press("Space");
  assert.deepEqual([await focused(), await pat.page.getByLabel("Remember me").isChecked()], ["remember", false]);
  await keyboard.press("Tab");
  await keyboard.press("Enter");
  await pat.sees("This device");
  assert.deepEqual([await focused(), await pat.page.title()], ["Your account", "Your account · Acme"]);
});
