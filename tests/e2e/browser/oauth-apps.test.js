// Other people's libraries log in through the hosted pages. The apps are on `localhost` and Pawl is on
// `127.0.0.1`, which are different sites.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { addPasskey, amr, plugInWithoutAutofill, signUp, signUpWithApp } from "../support/browser-factors.js";
import { newVisitor, Visitor } from "../support/browser-pages.js";
import { PAT, SAM, shiftClock } from "../support/browser.js";
import { startNotes, startShop } from "../support/oauth-apps.js";
import { createClient, guideBlock, startProvider } from "../support/oauth.js";
import { freePort, root, startServer } from "../support/process.js";

const LOGIN_PAGE = "New here?";

const sessionAtShop = ({ page }) => page.evaluate(async () => (await fetch("/api/auth/session")).json());
const tokenAtNotes = ({ page }) => page.evaluate(async () => (await globalThis.app.currentUser())?.access_token ?? null);
const newTab = async ({ pawl, page }) => new Visitor(pawl, await page.context().newPage());

async function enter(visitor, app, then) {
  await visitor.open(app.url, "has nobody");
  await visitor.press("Enter", then);
}

test("one login serves Auth.js and oidc-client-ts, both refresh, and a logout at Auth.js ends both", async (t) => {
  const pawl = await startProvider(t);
  const [shop, notes] = [await startShop(t, pawl), await startNotes(t, pawl)];
  const atShop = await newVisitor(t, pawl);
  await enter(atShop, shop, LOGIN_PAGE);
  await atShop.logIn(PAT, `Shop has ${PAT.email}`);
  const atNotes = await newTab(atShop);
  await enter(atNotes, notes, `Notes has ${PAT.email}`);

  const first = await sessionAtShop(atShop);
  assert.equal(first.user.id, pawl.userId);
  Object.assign(shop, { hours: 1, isCutOff: true });
  assert.equal((await sessionAtShop(atShop)).accessToken, first.accessToken);
  shop.isCutOff = false;
  const parallel = await Promise.all([sessionAtShop(atShop), sessionAtShop(atShop), sessionAtShop(atShop)]);
  for (const { accessToken } of parallel) assert.notEqual(accessToken, first.accessToken);

  const before = await tokenAtNotes(atNotes);
  await shiftClock(atNotes.page, 1);
  assert.ok(![before, null].includes(await tokenAtNotes(atNotes)));

  await atShop.page.reload();
  await atShop.sees(`Shop has ${PAT.email}`);
  await atShop.press("Leave", "Shop has nobody");
  await shiftClock(atNotes.page, 1);
  assert.equal(await tokenAtNotes(atNotes), null);
  await enter(atNotes, notes, LOGIN_PAGE);
});

test("a login with a second factor reaches both apps, and a logout at oidc-client-ts ends both", async (t) => {
  const pawl = await startProvider(t);
  const { nextCode } = await signUpWithApp(pawl, SAM);
  const [shop, notes] = [await startShop(t, pawl), await startNotes(t, pawl)];
  const atNotes = await newVisitor(t, pawl);
  await enter(atNotes, notes, LOGIN_PAGE);
  await atNotes.logIn(SAM, "Confirm it is you");
  await atNotes.page.keyboard.type(`${nextCode()}\n`);
  await atNotes.sees(`Notes has ${SAM.email}`);
  const atShop = await newTab(atNotes);
  await enter(atShop, shop, `Shop has ${SAM.email}`);
  for (const token of [await tokenAtNotes(atNotes), (await sessionAtShop(atShop)).accessToken]) assert.ok(amr(token).includes("mfa"));

  await atNotes.press("Leave", "Notes has nobody");
  shop.hours = 1;
  await enter(atShop, shop, LOGIN_PAGE);
});

test("with the guide's issuer on localhost, a passkey logs in to an app", async (t) => {
  const port = await freePort();
  const PAWL_ISSUER = guideBlock("oauth", "PAWL_ISSUER=").match(/=(\S+)/)[1].replace("3000", port);
  const pawl = await startProvider(t, { PAWL_ISSUER }, { port });
  await signUp(pawl, SAM);
  const notes = await startNotes(t, pawl);
  const sam = await newVisitor(t, pawl);
  await plugInWithoutAutofill(sam.page);
  await sam.open(`${PAWL_ISSUER}/ui/account`, "Log in to manage");
  await sam.logIn(SAM, "This device");
  await addPasskey(sam, "Laptop");
  await sam.page.context().clearCookies();

  await enter(sam, notes, LOGIN_PAGE);
  await sam.press("Log in with a passkey", `Notes has ${SAM.email}`);
});

test("Authlib logs in by query and by form_post, refreshes and logs out", async (t) => {
  const pawl = await startProvider(t);
  const command = "pawl clients create Tool --redirect-uri http://localhost/callback --post-logout-redirect-uri http://localhost/bye";
  const { issuer, id, secret } = await createClient(pawl, command);
  const env = { ISSUER: issuer, CLIENT_ID: id, CLIENT_SECRET: secret, no_proxy: "*" };
  const flask = await startServer(join(root, ".tools/authlib/bin/python"), (port) => ["tests/tools/authlib_app.py", port], { env });
  t.after(flask.stop);
  const app = `http://localhost:${flask.port}`;

  const pat = await newVisitor(t, pawl);
  await pat.open(`${app}/login?response_mode=form_post`, LOGIN_PAGE);
  await pat.logIn(PAT, `Hello, ${PAT.email}, by POST`);
  await pat.open(`${app}/login`, `Hello, ${PAT.email}, by GET`);
  await pat.open(`${app}/refresh`, `Still ${PAT.email}`);
  await pat.open(`${app}/logout`, "Goodbye");
  await pat.open(`${app}/refresh`, "Refused: invalid_grant");
  await pat.open(`${app}/login`, LOGIN_PAGE);
});
