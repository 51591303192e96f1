// Mailed links, wherever and by whatever they are opened. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";

import { linkTo, newVisitor, startAcme, Visitor } from "../support/browser-pages.js";
import { PAT, SAM } from "../support/browser.js";
import { call } from "../support/http.js";

test("a scanner that opens a link and runs its scripts spends nothing", async (t) => {
  const pawl = await startAcme(t, { PAWL_EMAIL_LOGIN: "true" });
  const { access } = await call(`${pawl.api}/register`, { json: PAT });
  const scanner = await newVisitor(t, pawl);
  const posted = new Set();
  scanner.page.on("request", (request) => request.method() === "GET" || posted.add(request.url()));

  for (const [path, json, to, screen] of [
    ["/signup", { email: SAM.email }, SAM.email, "Choose a password"],
    ["/password/forgot", { email: PAT.email }, PAT.email, "Choose a new password"],
    ["/login/email", { email: PAT.email }, PAT.email, "You are about to log in"],
    ["/email/verify", {}, PAT.email, "Verify your email"],
    ["/email/change", { newEmail: "pat@example.org" }, "pat@example.org", "Confirm your new email"],
  ]) {
    await call(pawl.api + path, { json, access });
    const link = await linkTo(pawl, to);
    await scanner.open(link, screen);
    assert.equal((await call(`${pawl.api}/link`, { json: { token: link.split("#token=")[1] } })).status, 200, path);
  }
  assert.deepEqual([...posted], [`${pawl.api}/link`]);
});

test("a link that is opened on another device asks for its account's login, and goes on", async (t) => {
  const pawl = await startAcme(t);
  await call(`${pawl.api}/register`, { json: SAM });
  const { access } = await call(`${pawl.api}/register`, { json: PAT });
  await call(`${pawl.api}/email/change`, { access, json: { newEmail: "pat@example.org", returnTo: "/" } });
  const [phone, link] = [await newVisitor(t, pawl), await linkTo(pawl, "pat@example.org")];

  await phone.open(link, "Confirm your new email");
  await phone.logIn(SAM, "This link is for another account");
  await phone.logIn(PAT, "From now on, log in with pat@example.org");
  await phone.page.getByText("Continue").click();
  await phone.page.waitForURL(`${pawl.url}/`);

  await phone.open(link, "This link no longer works");
  await phone.press("Get a new link", "This device");
});

test("a login link also lets in the tab that asked for it", async (t) => {
  const pawl = await startAcme(t, { PAWL_EMAIL_LOGIN: "true" });
  await call(`${pawl.api}/register`, { json: PAT });
  const asking = await newVisitor(t, pawl);
  await asking.open("login", "New here?");
  await asking.fill({ Email: PAT.email });
  await asking.press("Email me a login link", "Check your email");

  const opened = new Visitor(pawl, await asking.page.context().newPage());
  await opened.followMail("You are about to log in");
  await opened.press("Log in", "This device");
  await asking.sees("This device");
});
