// Mailed codes and refused sign-ups on the hosted pages. These need Chromium.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";

import { audit, PHONE } from "../support/browser-audit.js";
import { signUp, signUpWithApp } from "../support/browser-factors.js";
import { codeTo, linkTo, newVisitor, startAcme } from "../support/browser-pages.js";
import { startWithGlobex, travel } from "../support/browser-providers.js";
import { PAT, SAM } from "../support/browser.js";
import { call } from "../support/http.js";

const NEW_PASSWORD = "another long phrase";

async function start(t) {
  const pawl = await startAcme(t, { PAWL_EMAIL_LOGIN: "true" });
  const pat = await newVisitor(t, pawl, PHONE);
  const ask = async (page, button) => {
    await pat.open(page, button);
    await pat.fill({ Email: PAT.email });
    await pat.press(button, "Enter your code");
  };
  const enter = async (text, code) => {
    await pat.fill({ "8-digit code": code ?? (await codeTo(pawl, PAT.email)) });
    await pat.press("Continue", text);
  };
  return { pawl, pat, ask, enter };
}

const otherThan = (code) => code.replace(/^\d/, (digit) => (Number(digit) + 1) % 10);

test("someone signs up by a code and without a password, after a reload and a wrong code", async (t) => {
  const { pawl, pat, ask, enter } = await start(t);
  await ask("signup", "Email me a code");
  await pat.page.reload();
  await pat.sees(`We sent a message to ${PAT.email}`);
  const code = await codeTo(pawl, PAT.email);
  await enter("Enter the 8 digits", "123");
  await enter("That code is wrong", otherThan(code));
  await audit(pat, "code", ["one-time-code"]);
  // This is how a Japanese keyboard types digits.
  await enter("Choose a password", code.replace(/\d/g, (digit) => "０１２３４５６７８９"[digit]));
  await audit(pat, "optional password", ["username", "new-password"]);
  await pat.press("Create account without a password", "You have no password yet");
  await pat.open("signup", "Create your account");
});

test("a code logs in, also with a second step, and its screen offers a link", async (t) => {
  const { pawl, pat, ask, enter } = await start(t);
  const { nextCode } = await signUpWithApp(pawl, PAT);
  await ask("login", "Email me a login code");
  await pat.press("Email me a link instead", "Check your email");
  assert.match(await linkTo(pawl, PAT.email), /purpose=login/);
  await pat.press("Email me a code instead", "Enter your code");
  await enter("Confirm it is you");
  await pat.fill({ "6-digit code": nextCode() });
  await pat.press("Continue", "This device");
});

test("a code that would remove a password says so first", async (t) => {
  const { pawl, pat, ask, enter } = await start(t);
  await call(`${pawl.api}/register`, { json: PAT });
  await ask("login", "Email me a login code");
  await enter("The current password");
  await pat.press("Cancel", "Enter your code");
  assert.equal((await call(`${pawl.api}/login`, { json: PAT })).status, 200);
  await pat.press("Continue", "The current password");
  await pat.press("Log in", "You have no password yet");
});

test("a code resets the password, even if the reply is lost, and one that was tried too often is replaced", async (t) => {
  const { pawl, pat, ask, enter } = await start(t);
  await signUp(pawl, PAT);
  await ask("forgot", "Email me a code");
  const code = await codeTo(pawl, PAT.email);
  for (let tries = 0; tries < 5; tries++) await enter("That code", otherThan(code));
  await enter("tried too often", code);
  await pat.press("Send another code", "We have asked for another code");
  await enter("Choose a new password");
  await pat.fill({ "New password": NEW_PASSWORD });
  await pat.loseNext("POST", "/password/reset");
  await pat.press("Save and log in", "This device");
  assert.equal((await call(`${pawl.api}/login`, { json: { ...PAT, password: NEW_PASSWORD } })).status, 200);
});

test("a refused sign-up shows the hook's message as text, and a blocked domain in the pages' words", async (t) => {
  const message = "Join the <b>waiting list</b> first.";
  const hook = createServer((_, response) => response.setHeader("content-type", "application/json").end(JSON.stringify({ allow: false, message })));
  await once(hook.listen(0, "127.0.0.1"), "listening");
  t.after(() => hook.close().closeAllConnections());
  const pawl = await startWithGlobex(t, {
    PAWL_SIGNUP_DOMAINS: "!example.org",
    PAWL_SIGNUP_HOOK_URL: `http://127.0.0.1:${hook.address().port}`,
    PAWL_WEBHOOK_SECRET: `whsec_${Buffer.from("the secret of a hook in this test").toString("base64")}`,
  });
  const sam = await newVisitor(t, pawl);
  await sam.open("signup", "Create your account");
  await sam.fill({ Email: "sam@example.org" });
  await sam.press("Email me a link", "Acme does not accept this email");
  await sam.fill({ Email: SAM.email });
  await sam.press("Email me a link", "Check your email");
  await sam.open(await linkTo(pawl, SAM.email), "Choose a password");
  await sam.fill({ "New password": SAM.password });
  await sam.press("Create account", message);

  await sam.open("login", "New here?");
  await travel(sam, "sam@example.org", "Acme does not accept this email");
  await travel(sam, SAM.email, message);
});
