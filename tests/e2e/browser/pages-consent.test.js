// The consent page, and the connected apps on the account page. These need Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { audit, PHONE } from "../support/browser-audit.js";
import { demandRecentLogin, emailOf, otherTab, signIn, startOAuth } from "../support/browser-oauth.js";
import { PAT, SAM, until } from "../support/browser.js";

const THIRD_PARTY = { first_party: false };
const QUESTION = "to use your Acme account?";
const REQUESTS = /\/oauth\/requests\//;
const NOTES = { resource: "https://notes.test/mcp", name: "Acme Notes", scopes: { "notes:read": "Read your notes" } };

test("a third party's request", async (t) => {
  const { pawl, pat, admin, newClient } = await startOAuth(t, {}, PHONE);
  await admin("/resources", NOTES);
  await signIn(pat);
  const local = await newClient(THIRD_PARTY);
  const allow = () => pat.page.getByRole("button", { name: "Allow" }).click();

  await t.test("says who asks for what, arrives at an https redirect, and can be withdrawn", async () => {
    const name = "<i>Planner</i> {email}";
    const client = await newClient({ ...THIRD_PARTY, client_name: name, redirect_uris: ["https://planner.test/cb"] });
    await pat.page.route("https://planner.test/**", (route) => route.fulfill({ body: "The app" }));
    await pat.open(client.authorizeUrl({ scope: "openid email profile offline_access notes:read" }), `Allow ${name} ${QUESTION}`);
    const shown = await pat.text();
    const rights = ["Use Acme Notes on your behalf", "Read your notes", "See your email", "See your name", "Keep this access"];
    for (const words of [PAT.email, "goes to planner.test.", "is not part of Acme", ...rights]) assert.ok(shown.includes(words), words);
    assert.doesNotMatch(shown, /Any program|cannot vouch/);
    assert.equal(await pat.page.locator("i").count(), 0);
    await audit(pat, "consent");
    await allow();
    await pat.sees("The app");
    const tokens = await client.redeem(pat.page.url());
    assert.equal(emailOf(tokens), PAT.email);

    await pat.open("account", name);
    await audit(pat, "connected apps", await pat.page.locator("input:not([type=checkbox])").evaluateAll((all) => all.map((it) => it.autocomplete)));
    await pat.loseNext("DELETE", "/grants/\\w+");
    await pat.press("Disconnect", `${name} is disconnected.`);
    await pat.sees("No app is connected");
    assert.equal((await client.post("/token", { grant_type: "refresh_token", refresh_token: tokens.refresh_token })).error, "invalid_grant");
  });

  await t.test("warns of a program on the device, and tells it of a denial", async () => {
    await pat.open(local.authorizeUrl(), "Any program on this device");
    assert.doesNotMatch(await pat.text(), /Keep this access/);
    await pat.press("Deny", "The app");
    assert.match(pat.page.url(), /error=access_denied.*&iss=.*&state=s$/);
  });

  await t.test("arrives at an app's own scheme, and says that the tab can be closed", async () => {
    const client = await newClient({ ...THIRD_PARTY, application_type: "native", redirect_uris: ["cursor://editor/callback"] });
    const tab = await otherTab(pat);
    await tab.open(client.authorizeUrl(), "a program on this device (cursor)");
    await tab.sees("Keep this access after you log out");
    const leaving = tab.page.waitForEvent("request", (request) => request.url().startsWith("cursor://editor/callback?"));
    await tab.press("Allow", "You can close this tab.");
    assert.equal(emailOf(await client.redeem((await leaving).url())), PAT.email);
    await audit(tab, "answer sent");
    await tab.page.close();
  });

  await t.test("ignores a click that comes as the window gets the focus, and survives a lost reply", async () => {
    await pat.open(local.authorizeUrl(), QUESTION);
    const loss = await pat.loseNext("POST", "/oauth/requests/\\w+");
    const isIgnored = await pat.page.evaluate(() => {
      dispatchEvent(new Event("focus"));
      return !document.querySelector("button").dispatchEvent(new MouseEvent("click", { detail: 1, cancelable: true }));
    });
    assert.deepEqual([isIgnored, loss.hasHappened], [true, false]);
    await allow();
    await pat.sees("The app");
    assert.deepEqual([loss.status, emailOf(await local.redeem(pat.page.url()))], [200, PAT.email]);
  });

  await t.test("says that Pawl cannot vouch for a client that registered itself, and asks for a recent login", async () => {
    await pat.page.route(REQUESTS, async (route) => {
      if (route.request().method() !== "GET") return route.fallback();
      const json = await (await fetch(route.request().url(), { headers: await route.request().allHeaders() })).json();
      await route.fulfill({ json: { ...json, client: { ...json.client, name: "No\u2069\u202etes", selfRegistered: true, host: "agent.test" } } });
    });
    await demandRecentLogin(pat, REQUESTS);
    await pat.open(local.authorizeUrl(), "Acme cannot vouch for it");
    assert.match(await pat.text(), /Allow Notes to use.*comes from agent\.test/s);
    await pat.press("Allow", "For your security, log in again");
    await pat.press("Log in", "New here?");
    await pat.logIn(PAT, QUESTION);
    await pat.page.unroute(REQUESTS);
    await pat.press("Allow", "The app");
  });

  await t.test("never answers for another user than the one that it shows", async () => {
    await pat.open(local.authorizeUrl(), PAT.email);
    // This login tells no tab, like one on an app's origin.
    await pat.page.evaluate((user) => fetch("../login", { method: "POST", body: JSON.stringify(user), referrerPolicy: "origin" }), SAM);
    await pat.press("Allow", "Check the account");
    await pat.sees(SAM.email);
    await signIn(await otherTab(pat), PAT);
    await pat.sees(PAT.email);
    const consentUrl = pat.page.url();
    await pat.press("Use another account", "New here?");
    await pat.logIn(SAM, QUESTION);
    await pat.press("Allow", "The app");
    assert.equal(emailOf(await local.redeem(pat.page.url())), SAM.email);
    await pat.open(consentUrl, "This request is no longer open");
  });

  await t.test("is under 50 KB compressed", async () => {
    const page = await (await fetch(`${pawl.api}/ui/consent`)).text();
    const files = page.match(/assets\/\w+\/\w+\.(js|css)/g).map(async (path) => (await fetch(`${pawl.api}/ui/${path}`)).text());
    const size = [page, ...(await Promise.all(files))].reduce((sum, text) => sum + gzipSync(text).length, 0);
    t.diagnostic(`${size} bytes compressed`);
    assert.ok(size < 50_000);
  });
});

test("the page finishes a bound session's request without asking, and stops a loop with a login page", async (t) => {
  const { pawl, pat, newClient } = await startOAuth(t, { PAWL_BINDING: "pages", PAWL_COOKIE_SAME_SITE: "strict", PAWL_LOGIN_URL: "/own-login" });
  const client = await newClient();
  const visits = [];
  // The app's own login page believes that the user is signed in.
  await pat.page.route(`${pawl.url}/own-login?*`, (route) => {
    visits.push(new URL(route.request().url()).searchParams);
    return route.fulfill({ contentType: "text/html", body: "<script>location = new URLSearchParams(location.search).get('returnTo')</script>" });
  });
  await pat.page.goto(client.authorizeUrl({ max_age: "300", login_hint: PAT.email }), { waitUntil: "commit" });
  await until(() => visits.length === 3);
  await pat.sees("cannot use your present login");
  assert.equal(visits[0].get("login_hint"), PAT.email);
  assert.match(visits[0].get("returnTo"), /\/oauth\/continue\?request=\w+&prompt=login$/);
  await pat.press("Log in", "New here?");
  await pat.logIn(PAT, "The app");
  assert.equal(emailOf(await client.redeem(pat.page.url())), PAT.email);
});
