// What the hosted pages show, load and follow. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { newVisitor, startAcme, Visitor } from "../support/browser-pages.js";
import { PAT, restored, setUp } from "../support/browser.js";
import { call } from "../support/http.js";

const besideApp = ({ url }) => ({ PAWL_ALLOWED_ORIGINS: url, PAWL_APP_NAME: "Acme" });

test("a page is three requests and the logo, under 50 KB compressed, and breaks no rule of its policy", async (t) => {
  const app = await setUp(t, ({ url }) => ({ PAWL_LOGO_URL: `${url}/logo.svg` }));
  app.fault = () => ({ status: 200, headers: { "content-type": "image/svg+xml" }, body: '<svg xmlns="http://www.w3.org/2000/svg"/>' });
  const page = await app.profile.newPage();
  const [requests, complaints] = [[], []];
  page.on("request", (request) => requests.push(request.url()));
  page.on("console", (message) => complaints.push(message.text()));
  const headers = (await page.goto(`${app.pawl.api}/ui/login`)).headers();
  await page.locator("header img").evaluate((logo) => logo.decode());

  const own = requests.filter((url) => url !== `${app.url}/logo.svg`);
  assert.deepEqual(own.map((url) => new URL(url).origin), Array(3).fill(app.pawl.url));
  const sizes = await Promise.all(own.map(async (url) => gzipSync(await (await fetch(url)).text()).length));
  const size = sizes.reduce((sum, each) => sum + each);
  t.diagnostic(`${size} bytes compressed`);
  assert.ok(size < 50_000);
  assert.deepEqual(complaints, []);
  assert.match(headers["content-security-policy"], /^default-src 'none'; script-src 'self';.* frame-ancestors 'none';/);
  assert.deepEqual([app.requests[0].headers.referer, headers["cache-control"]], [undefined, "no-store"]);
});

test("a login leads to an allowed returnTo, and to no other", async (t) => {
  const app = await setUp(t, besideApp);
  await call(`${app.pawl.api}/register`, { json: PAT });
  const pat = new Visitor(app.pawl, await app.profile.newPage());
  const login = (returnTo) => pat.open(`login/?returnTo=${encodeURIComponent(returnTo)}`, "New here?");

  const unlisted = `localhost:${app.port}/app`;
  const viaAccount = `/api/auth/ui/account?returnTo=http://${unlisted}`;
  for (const returnTo of [`http://${unlisted}`, `//${unlisted}`, `/\\${unlisted}`, "javascript:void(0)", viaAccount]) {
    await login(returnTo);
    await pat.logIn(PAT, "This device");
    assert.equal(pat.page.url(), `${app.pawl.api}/ui/account`, returnTo);
    assert.doesNotMatch(await pat.text(), /Back to Acme/);
  }

  await login(`${app.url}/app?cart=7`);
  await pat.logIn(PAT, "");
  await pat.page.waitForURL(`${app.url}/app?cart=7`);
  assert.equal(await restored(await app.load(pat.page, { options: { baseUrl: app.pawl.api } })), PAT.email);
});

test("the account page ends another device's session, and changes the password", async (t) => {
  const pawl = await startAcme(t);
  const other = await call(`${pawl.api}/register`, { json: PAT });
  const pat = await newVisitor(t, pawl);
  await pat.open("account", "Log in to manage");
  await pat.logIn(PAT, "This device");
  await pat.page.locator("li button").click();
  await pat.sees("is logged out.");
  assert.equal((await call(`${pawl.api}/refresh`, other)).code, "SESSION_ENDED");

  await pat.press("Change password", "Current password");
  await pat.fill({ "Current password": "not this one", "New password": "another long phrase" });
  await pat.press("Save password", "That is not your current password");
  await pat.fill({ "Current password": PAT.password });
  await pat.press("Save password", "Your password is changed");
  assert.equal((await call(`${pawl.api}/login`, { json: { ...PAT, password: "another long phrase" } })).status, 200);
});

test("the app's name and a user's address stay text", async (t) => {
  const [name, email] = ['"><i>{{setup}} & {app}</i>', "{app}&lt'$&@example.com"];
  const pawl = await startAcme(t, { PAWL_APP_NAME: name });
  await call(`${pawl.api}/register`, { json: { ...PAT, email } });
  const pat = await newVisitor(t, pawl);
  await pat.open("forgot", name);
  await pat.fill({ Email: email });
  await pat.press("Email me a link", `If ${email} has an account`);
  await pat.open("login", "New here?");
  await pat.logIn({ ...PAT, email }, "This device");
  await pat.press("Delete account", `Delete the account of ${email} for good?`);
  assert.deepEqual([await pat.page.title(), await pat.page.locator("i").count()], [`Your account · ${name}`, 0]);
});

test("only what is switched on shows", async (t) => {
  const controls = ({ page }) => page.locator("main :is(a, summary, button):visible").allTextContents();
  const closed = await newVisitor(t, await startAcme(t, { PAWL_REGISTRATION: "closed" }));
  await closed.open("login", "Log in");
  // Passkeys are on, but cannot work at 127.0.0.1.
  assert.deepEqual(await controls(closed), ["Show", "Log in", "Forgot your password?"]);
  await closed.open("signup", "Sign-up is closed");

  // `pawl serve` always has mail, so the document is told what a stack without a sender tells it.
  const mailless = await newVisitor(t, await startAcme(t));
  await mailless.page.route(/\/ui\/\w+$/, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: (await response.text()).replace(/(?<=&quot;(mail|deletion)&quot;:)true/g, "false") });
  });
  await mailless.open("forgot", "Acme does not send email");
  await mailless.open("login", "Log in");
  assert.deepEqual(await controls(mailless), ["Show", "Log in", "Create an account"]);
  await mailless.press("Create an account", "Create your account");
  await mailless.fill({ Email: PAT.email, Password: PAT.password });
  await mailless.press("Create account", "This device");
  assert.deepEqual(await controls(mailless), ["Log out", "Edit profile", "Change password", "Set up an app", "Log out everywhere", "Download your data"]);
});
