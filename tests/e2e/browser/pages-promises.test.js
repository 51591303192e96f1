// The pages do what their words promise. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";

import { signUp, signUpWithApp } from "../support/browser-factors.js";
import { linkTo, mailsTo, newVisitor, startAcme } from "../support/browser-pages.js";
import { AT_PROVIDER, startWithGlobex, travel } from "../support/browser-providers.js";
import { PAT, SAM, shiftClock } from "../support/browser.js";
import { call } from "../support/http.js";

const PROMISE = "Then we will carry on";

/** Lets the page's token expire while no new one can be had, and presses a button that therefore needs a login. */
async function pressLate(visitor, label) {
  await shiftClock(visitor.page, 0.3);
  await visitor.page.route("**/page-token", (route) => route.abort());
  await visitor.press(label, PROMISE);
  await visitor.page.unroute("**/page-token");
}

test("“Send another link” sends one, on each page that has it", async (t) => {
  const pawl = await startAcme(t, { PAWL_EMAIL_LOGIN: "true" });
  await call(`${pawl.api}/register`, { json: PAT });
  const visitor = await newVisitor(t, pawl);
  for (const [page, button, { email }] of [["signup", "Email me a link", SAM], ["forgot", "Email me a link", PAT], ["login", "Email me a login link", PAT]]) {
    const before = (await mailsTo(pawl, email)).length;
    await visitor.open(page, button);
    await visitor.fill({ Email: email });
    await visitor.press(button, "Check your email");
    await visitor.press("Send another link", "We have asked for another link");
    assert.equal((await mailsTo(pawl, email)).length, before + 2, page);
    await visitor.press("Use another email", button);
  }
});

test("a change carries on after a login at a provider", async (t) => {
  const pawl = await startWithGlobex(t);
  const pat = await newVisitor(t, pawl);
  await pat.open("signup", "Create your account");
  await travel(pat, PAT.email, "Globex Linked");

  await pat.press("Change email", "New email");
  await pat.fill({ "New email": "pat@example.org" });
  await pressLate(pat, "Send confirmation link");
  await travel(pat, PAT.email, "We sent a message to pat@example.org");
  assert.match(await linkTo(pawl, "pat@example.org"), /purpose=change/);

  await pressLate(pat, "Set up an app");
  await travel(pat, PAT.email, "Scan this");
  await pat.press("Cancel", "This device");

  await pat.press("Add a password", "New password");
  await pat.fill({ "New password": PAT.password });
  await pat.press("Show", "Hide");
  await pressLate(pat, "Save password");
  await pat.page.evaluate(() => addEventListener("pagehide", () => (localStorage.parked = JSON.stringify(sessionStorage))));
  await travel(pat, PAT.email, "enter it once more");
  const parked = await pat.page.evaluate(() => localStorage.parked);
  assert.deepEqual([parked.includes("add password"), parked.includes(PAT.password)], [true, false]);
  await pat.page.keyboard.type(`${PAT.password}\n`);
  await pat.sees("Your password is saved");

  await pat.press("Unlink", "Unlink Globex?");
  await pressLate(pat, "Yes, unlink it");
  await travel(pat, PAT.email, "Globex is unlinked");
});

test("a change carries on after a provider's second step, but not for another user, nor after a login that was declined", async (t) => {
  const pawl = await startWithGlobex(t);
  const { recoveryCodes } = await signUpWithApp(pawl, PAT);
  await signUp(pawl, SAM);
  const visitor = await newVisitor(t, pawl);
  const giveCode = async (then) => {
    await visitor.fill({ "6-digit code": recoveryCodes.pop() });
    await visitor.press("Continue", then);
  };
  const beginDeletion = async () => {
    await visitor.press("Delete account", "for good?");
    await pressLate(visitor, "Yes, delete my account");
    await visitor.sees("Continue with Globex");
  };

  await visitor.open("account", "Log in to manage");
  await visitor.logIn(SAM, "This device");
  await beginDeletion();
  await visitor.press("Continue with Globex", AT_PROVIDER);
  await visitor.press("Decline", "You cancelled at Globex");
  await visitor.logIn(SAM, "has not been made");

  await beginDeletion();
  await travel(visitor, PAT.email, "Confirm it is you");
  await giveCode(`${PAT.email} Verified`);

  await beginDeletion();
  await travel(visitor, PAT.email, "Confirm it is you");
  await giveCode("Your account is deleted");
  assert.equal((await call(`${pawl.api}/login`, { json: PAT })).code, "INVALID_CREDENTIALS");
  assert.equal((await call(`${pawl.api}/login`, { json: SAM })).status, 200);
});
