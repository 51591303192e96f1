// Authenticator apps and recovery codes, by the hosted pages. Each new screen is audited on the way. These need Chromium.

import assert from "node:assert/strict";
import { text } from "node:stream/consumers";
import { test } from "node:test";

import { audit, PHONE } from "../support/browser-audit.js";
import { authenticatorApp, scan, signUp, signUpWithApp } from "../support/browser-factors.js";
import { linkTo, newVisitor, startAcme, Visitor } from "../support/browser-pages.js";
import { PAT, SAM } from "../support/browser.js";
import { call } from "../support/http.js";

const CODE = ["one-time-code"];
const shownCodes = ({ page }) => page.locator("main li").allTextContents();

/** From the QR code to the recovery codes. Returns the app. */
async function scanAndConfirm(visitor) {
  const nextCode = authenticatorApp(await scan(visitor.page.getByRole("img")));
  await visitor.fill({ "6-digit code": nextCode() });
  await visitor.press("Confirm code", "Save your recovery codes");
  return nextCode;
}

async function recover(visitor, code, then) {
  await visitor.press("Use a recovery code", "One of the codes that you saved");
  await visitor.fill({ "Recovery code": code });
  await visitor.press("Continue", then);
}

test("someone sets up an app, saves the codes, and logs in with each", async (t) => {
  const pawl = await startAcme(t);
  await signUp(pawl, PAT);
  const pat = await newVisitor(t, pawl, { ...PHONE, permissions: ["clipboard-read", "clipboard-write"] });
  const clipboard = () => pat.page.evaluate(() => navigator.clipboard.readText());
  const violations = [];
  pat.page.on("console", (message) => /Content Security Policy|Trusted/.test(message.text()) && violations.push(message.text()));
  await pat.open("account", "Log in to manage");
  await pat.logIn(PAT, "To use them, open this page at localhost.");

  await pat.press("Set up an app", "Scan this");
  const uri = await scan(pat.page.getByRole("img"));
  await pat.press("Copy key", "Copied.");
  const secret = new URL(uri).searchParams.get("secret");
  assert.deepEqual([await clipboard(), await pat.page.getByText("Open in app").getAttribute("href")], [secret, uri]);
  assert.ok((await pat.text()).replaceAll(" ", "").includes(secret));
  await pat.fill({ "6-digit code": "1234567" });
  await pat.press("Confirm code", "That code does not match");
  await audit(pat, "app setup", CODE);
  const nextCode = await scanAndConfirm(pat);

  const codes = await shownCodes(pat);
  await pat.press("Copy", "Copied.");
  assert.deepEqual([codes.length, await clipboard()], [10, codes.join("\n")]);
  const [download] = await Promise.all([pat.page.waitForEvent("download"), pat.press("Download", "")]);
  assert.equal(download.suggestedFilename(), "Acme recovery codes.txt");
  assert.deepEqual((await text(await download.createReadStream())).split("\n").slice(2, -1), codes);
  await audit(pat, "recovery codes");
  await pat.press("I have saved them", "Recovery codes left: 10");

  await pat.open("login", "New here?");
  await pat.logIn(PAT, "Confirm it is you");
  await pat.press("Cancel", "New here?");
  assert.equal(await pat.page.getByLabel("Password").inputValue(), "");
  await pat.logIn(PAT, "Confirm it is you");
  await audit(pat, "second step", CODE);
  await pat.page.keyboard.type(`${nextCode()}\n`);
  await pat.sees("This device");

  await pat.open("login", "New here?");
  await pat.logIn(PAT, "Confirm it is you");
  await recover(pat, codes[0], "Recovery codes left: 9");
  await pat.open("login", "New here?");
  await pat.logIn(PAT, "Confirm it is you");
  await recover(pat, codes[0], "That code is wrong, or has been used");
  await audit(pat, "used recovery code", CODE);
  assert.deepEqual(violations, []);
});

test("the account page replaces the codes, the password and the app, and removes that after a fresh login", async (t) => {
  const changed = { ...PAT, password: "another long phrase" };
  const pawl = await startAcme(t);
  const { nextCode, recoveryCodes } = await signUpWithApp(pawl, PAT);
  const pat = await newVisitor(t, pawl, PHONE);
  await pat.open("account", "Log in to manage");
  await pat.logIn(PAT, "Confirm it is you");
  await pat.fill({ "6-digit code": nextCode() });
  await pat.press("Continue", "This device");

  await pat.press("Get new recovery codes", "will stop working");
  await pat.press("Replace my codes", "Save your recovery codes");
  const newCodes = await shownCodes(pat);
  await pat.press("I have saved them", "Your recovery codes are replaced");
  await pat.press("Change password", "Current password");
  await pat.fill({ "Current password": PAT.password, "New password": changed.password });
  await pat.press("Save password", "One more step logs you in");
  await recover(pat, recoveryCodes[0], "That code is wrong");
  await pat.fill({ "Recovery code": newCodes[0] });
  await pat.press("Continue", "Your password is changed");

  await pat.press("Move to another app", "Scan this");
  const newApp = await scanAndConfirm(pat);
  await pat.press("I have saved them", "Your authenticator app is set up");

  await pat.press("Remove app", "will no longer ask for a code");
  await audit(pat, "account with an app", ["name", "photo", "email", "username", "current-password", "new-password"]);
  await pat.page.evaluate(() => void (Date.now = ((now) => () => now() + 3_600_000)(Date.now)));
  await pat.page.route("**/page-token", (route) => route.abort());
  await pat.press("Yes, remove the app", "Then we will carry on");
  await pat.logIn(changed, "Confirm it is you");
  await pat.fill({ "6-digit code": newApp() });
  await pat.press("Continue", "You can delete Acme from it");
  assert.equal((await call(`${pawl.api}/login`, { json: changed })).status, 200);
});

test("a reset and a login link each need a code, and a challenge that has ended leads back to the login", async (t) => {
  const pawl = await startAcme(t, { PAWL_EMAIL_LOGIN: "true" });
  const { nextCode, recoveryCodes } = await signUpWithApp(pawl, PAT);
  const [pat, waiting, password] = [await newVisitor(t, pawl, PHONE), await newVisitor(t, pawl), "another long phrase"];
  const mailed = (path) => call(pawl.api + path, { json: { email: PAT.email } }).then(() => linkTo(pawl, PAT.email));
  await waiting.open(await mailed("/login/email"), "You are about to log in");
  await waiting.press("Log in", "Confirm it is you");

  await pat.open(await mailed("/password/forgot"), "Choose a new password");
  await pat.fill({ "New password": password, "6-digit code": "1234567" });
  await pat.press("Save and log in", "That code is wrong");
  await audit(pat, "reset with a code", ["username", "new-password", ...CODE]);
  await pat.fill({ "6-digit code": nextCode() });
  await pat.press("Save and log in", "log in with the next one");
  await recover(pat, recoveryCodes[0], "This device");

  await recover(waiting, recoveryCodes[1], "your account has changed meanwhile");
  await waiting.logIn({ ...PAT, password }, "Confirm it is you");
  await recover(waiting, recoveryCodes[1], "Recovery codes left: 8");
});

test("a guarded role enrols at sign-up, or at the login after it", async (t) => {
  const pawl = await startAcme(t, { PAWL_SECOND_FACTOR_ROLES: "*" });
  const pat = await newVisitor(t, pawl);
  await call(`${pawl.api}/signup`, { json: { email: PAT.email } });
  await pat.open(await linkTo(pawl, PAT.email), "Choose a password");
  await pat.fill({ "New password": PAT.password });
  await pat.press("Create account", "Set it up now");
  await pat.press("Cancel", "You are not logged in yet");
  await pat.logIn(PAT, "Set it up now");
  await scanAndConfirm(pat);
  await pat.press("I have saved them", "This device");
  await pat.press("Remove app", "will no longer ask for a code");
  await pat.press("Yes, remove the app", "Without this you could not log in");
});

test("a guarded role first verifies the address, in another tab or on another device", async (t) => {
  const pawl = await startAcme(t, { PAWL_SECOND_FACTOR_ROLES: "*" });
  async function askForLink(person) {
    await call(`${pawl.api}/register`, { json: person });
    const asking = await newVisitor(t, pawl, PHONE);
    await asking.open("login", "New here?");
    await asking.logIn(person, "First, verify your email");
    await asking.press("I have verified it", "Your email is not verified yet");
    await asking.press("Email me a link", "We sent you a link");
    return asking;
  }
  async function followLink(visitor, person) {
    await visitor.open(await linkTo(pawl, person.email), "Verify your email");
    await visitor.logIn(person, "Set it up now");
  }

  const asking = await askForLink(PAT);
  await audit(asking, "verify first");
  const tab = new Visitor(pawl, await asking.page.context().newPage());
  await followLink(tab, PAT);
  await scanAndConfirm(tab);
  await tab.press("I have saved them", "Your email is verified");
  await asking.sees("This device");

  const laptop = await askForLink(SAM);
  await followLink(await newVisitor(t, pawl), SAM);
  await laptop.press("I have verified it", "Set it up now");
  await scanAndConfirm(laptop);
  await laptop.press("I have saved them", "This device");
});
