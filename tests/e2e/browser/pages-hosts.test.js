// A local Pawl answers at `localhost` and at `127.0.0.1`. Whoever begins under one name must be able to finish. These need Chromium.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { decodeJwt } from "jose";

import { addPasskey, atLocalhost, plugInWithoutAutofill, signUp } from "../support/browser-factors.js";
import { blankApp, linkTo, mailsTo, newVisitor, startAcme } from "../support/browser-pages.js";
import { AT_PROVIDER, startWithGlobex, travel } from "../support/browser-providers.js";
import { PAT, SAM } from "../support/browser.js";
import { codeBlock } from "../support/docs.js";
import { call } from "../support/http.js";
import { freePort, root, run, startServer, temporaryFolder } from "../support/process.js";
import { pawlBinary } from "../support/servers.js";

const hostOf = (url) => new URL(url).hostname;

/** Whom the app on the present page signs in, with a client for `pawl`. */
function restoredBy({ page }, pawl) {
  return page.evaluate(async ({ url, api }) => {
    const { createClient } = await import(`${url}/client/index.js`);
    return (await createClient({ baseUrl: api }).restore())?.email ?? null;
  }, { url: pawl.url, api: pawl.api });
}

test("someone who follows only the README signs up, opens the mail, adds a passkey and logs in with it", async (t) => {
  const port = await freePort();
  const readme = readFileSync(join(root, "README.md"), "utf8").replaceAll(":3000", `:${port}`);
  const [, signUpUrl] = readme.match(/Sign up at <(.+?)>/);
  const [, inboxUrl] = readme.match(/The mail arrives at <(.+?)>/);
  const [, command] = codeBlock("README.md", "cargo run -- serve").match(/^cargo run -- (.+?) *#/m);
  const server = await startServer(pawlBinary, () => [...command.split(" "), "--port", String(port)], { cwd: temporaryFolder(), port });
  t.after(server.stop);
  const pat = await newVisitor(t, null);
  await plugInWithoutAutofill(pat.page);

  await pat.open(signUpUrl, "Create your account");
  await pat.fill({ Email: PAT.email });
  await pat.press("Email me a link", "Check your email");
  await pat.open(inboxUrl, PAT.email);
  await pat.page.locator("a[href*='#token=']").click();
  await pat.sees("Choose a password");
  await pat.fill({ "New password": PAT.password });
  await pat.press("Create account", "This device");
  await addPasskey(pat, "Laptop");
  await pat.press("Log out", "You are logged out");
  await pat.press("Back to log in", "New here?");
  await pat.press("Log in with a passkey", ", last used");
  assert.equal(new URL(pat.page.url()).origin, new URL(signUpUrl).origin);

  // Programs that check the default issuer see no change, under either name.
  const issuer = `${server.url}/api/auth`;
  for (const api of [issuer, `${new URL(signUpUrl).origin}/api/auth`]) {
    assert.equal(decodeJwt((await call(`${api}/login`, { json: PAT })).access).iss, issuer);
    assert.equal((await call(`${api}/.well-known/openid-configuration`, { method: "GET" })).body.issuer, issuer);
  }
});

test("every link leads to the name under which it was asked for, and one that no browser asked for leads to localhost", async (t) => {
  const pawl = await startAcme(t, { PAWL_EMAIL_LOGIN: "true" });
  const { access } = await call(`${pawl.api}/register`, { json: PAT });
  for (const { api } of [pawl, atLocalhost(pawl)]) {
    for (const returnTo of [undefined, "/cart"]) {
      for (const [path, json, to] of [
        ["/signup", { email: SAM.email }, SAM.email],
        ["/password/forgot", { email: PAT.email }, PAT.email],
        ["/login/email", { email: PAT.email }, PAT.email],
        ["/email/verify", {}, PAT.email],
        ["/email/change", { newEmail: "pat@example.org" }, "pat@example.org"],
      ]) {
        await call(api + path, { json: { ...json, returnTo }, access });
        const link = new URL(await linkTo(pawl, to));
        assert.deepEqual([link.hostname, hostOf(link.searchParams.get("returnTo") ?? api)], [hostOf(api), hostOf(api)], path);
      }
    }
  }

  await run(pawlBinary, ["users", "invite", "kim@example.com"], { cwd: pawl.cwd });
  assert.equal(hostOf(await linkTo(pawl, "kim@example.com")), "localhost");
  await signUp(pawl, SAM).then(({ access }) => call(`${pawl.api}/password`, { access, json: { currentPassword: SAM.password, newPassword: "another long phrase" } }));
  assert.equal(hostOf((await mailsTo(pawl, SAM.email)).at(-1).text.match(/http\S+/)[0]), "localhost");
});

for (const [appHost, otherHost] of [["localhost", "127.0.0.1"], ["127.0.0.1", "localhost"]]) {
  test(`an app on ${appHost} is signed in after a link, a password or a provider that began at ${otherHost}`, async (t) => {
    const app = await blankApp(t, appHost);
    const pawl = await startWithGlobex(t, { PAWL_APP_URL: app, PAWL_ALLOWED_ORIGINS: app });
    const under = (host) => (host === "localhost" ? atLocalhost(pawl) : pawl);
    const pat = await newVisitor(t, under(otherHost));
    const expectSignedIn = async (email) => {
      assert.equal(await restoredBy(pat, under(appHost)), email);
      await pat.page.context().clearCookies();
    };

    await call(`${under(otherHost).api}/signup`, { json: { email: PAT.email } });
    await pat.open(await linkTo(pawl, PAT.email), "Choose a password");
    await pat.fill({ "New password": PAT.password });
    await pat.press("Create account", "The app");
    await expectSignedIn(PAT.email);

    await pat.open("login", "New here?");
    await pat.logIn(PAT, "The app");
    await expectSignedIn(PAT.email);

    await pat.open(`${under(otherHost).api}/providers/globex/login`, AT_PROVIDER);
    await pat.fill({ Address: SAM.email });
    await pat.press("Allow", "The app");
    await expectSignedIn(SAM.email);
  });
}

test("at localhost, a provider is linked, declined and logged in with, though its callback is at the issuer", async (t) => {
  const pawl = await startWithGlobex(t);
  await signUp(pawl, PAT);
  const pat = await newVisitor(t, atLocalhost(pawl));
  await pat.open("account", "Log in to manage");
  await pat.logIn(PAT, "Globex Not linked");
  await travel(pat, "pat@globex.example", "Globex is linked", "Link");
  await pat.open("login", "Continue with Globex");
  await pat.press("Continue with Globex", AT_PROVIDER);
  await pat.press("Decline", "You cancelled at Globex");
  assert.equal(hostOf(pat.page.url()), "localhost");
  await travel(pat, "pat@globex.example", "Add a passkey");
  assert.equal(pat.page.url(), `${atLocalhost(pawl).api}/ui/account`);
});
