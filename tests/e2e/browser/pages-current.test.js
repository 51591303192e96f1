// The account page shows what is stored now, whatever has happened elsewhere. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";

import { audit, PHONE } from "../support/browser-audit.js";
import { signUp } from "../support/browser-factors.js";
import { linkTo, newVisitor, startAcme, Visitor } from "../support/browser-pages.js";
import { PAT } from "../support/browser.js";
import { call } from "../support/http.js";

const NEW_PASSWORD = "another long phrase";

/** Pat has the account page open, and a session on another device. */
async function start(t) {
  const pawl = await startAcme(t);
  const elsewhere = await signUp(pawl, PAT);
  const pat = await newVisitor(t, pawl, PHONE);
  await pat.open("account", "Log in to manage");
  await pat.logIn(PAT, "This device");
  return { pawl, pat, elsewhere };
}

async function changeEmail(pawl, { access }, newEmail) {
  await call(`${pawl.api}/email/change`, { access, json: { newEmail } });
  const token = (await linkTo(pawl, newEmail)).split("#token=")[1];
  assert.equal((await call(`${pawl.api}/email/confirm`, { access, json: { token } })).status, 200);
}

test("a change of email in another tab shows at once", async (t) => {
  const { pawl, pat } = await start(t);
  await pat.press("Change email", "New email");
  await pat.fill({ "New email": "pat@example.org" });
  await pat.press("Send confirmation link", "We sent a message");
  const tab = new Visitor(pawl, await pat.page.context().newPage());
  await tab.open(await linkTo(pawl, "pat@example.org"), "Confirm your new email");
  await tab.logIn(PAT, "Your email is changed");
  await pat.sees("pat@example.org Verified");
  assert.doesNotMatch(await pat.text(), /pat@example\.com|We sent a message/);
});

test("a change of password logs in with the email that the account has by then", async (t) => {
  const { pawl, pat, elsewhere } = await start(t);
  await pat.press("Change password", "Current password");
  await pat.fill({ "Current password": PAT.password, "New password": NEW_PASSWORD });
  await changeEmail(pawl, elsewhere, "pat@example.org");
  await pat.press("Save password", "Your password is changed");
  await pat.sees("pat@example.org Verified");
});

test("a return to the tab shows what has changed, keeps what was typed, and notices a session that has ended", async (t) => {
  const { pawl, pat, elsewhere } = await start(t);
  const rows = () => pat.page.locator("li").count();
  await pat.press("Change password", "Current password");
  await pat.fill({ "Current password": "half typed" });
  await call(`${pawl.api}/login`, { json: PAT });
  await pat.returnToTab();
  await pat.page.locator("li").nth(2).waitFor({ timeout: 20_000 });
  assert.deepEqual([await rows(), await pat.page.getByLabel("Current password").inputValue()], [3, "half typed"]);

  await pat.loseNext("GET", "/account", { isSent: false });
  await pat.returnToTab();
  await pat.sees("this page may be out of date");
  await audit(pat, "out of date", ["name", "photo", "email", "username", "current-password", "new-password"]);
  await changeEmail(pawl, elsewhere, "pat@example.org");
  await pat.press("Check again", "pat@example.org Verified");
  assert.doesNotMatch(await pat.text(), /out of date/);

  await changeEmail(pawl, elsewhere, "pat@example.net");
  await call(`${pawl.api}/logout-all`, elsewhere);
  await pat.returnToTab();
  await pat.sees("Your login on this page has ended");
  assert.equal(await pat.page.getByLabel("Email").inputValue(), "");
  await pat.logIn({ ...PAT, email: "pat@example.net" }, "pat@example.net Verified");
  assert.equal(await rows(), 1);
});

test("a device that has logged in again is not said to be logged out", async (t) => {
  const { pawl, pat, elsewhere } = await start(t);
  const newer = await call(`${pawl.api}/login`, { json: PAT, refresh: elsewhere.refresh });
  await pat.page.locator("li button").click();
  await pat.sees("has logged in again since");
  assert.doesNotMatch(await pat.text(), /is logged out/);

  await pat.page.locator("li button").click();
  await pat.sees("is logged out.");
  assert.equal((await call(`${pawl.api}/refresh`, newer)).code, "SESSION_ENDED");
});
