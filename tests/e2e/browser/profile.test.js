// The client's methods for a profile, an export, the fields of a sign-up and mailed codes.

import assert from "node:assert/strict";
import { test } from "node:test";

import { codeTo } from "../support/browser-pages.js";
import { held, next, PAT, setUp, until } from "../support/browser.js";

const nameIn = (tab) => tab.evaluate(() => auth.getState().user?.name);

test("a new profile shows in every tab before any refresh, and then in the claims", async (t) => {
  const app = await setUp(t, () => ({ PAWL_TOKEN_CLAIMS: "name" }));
  const [first, second] = [await app.signedInTab(), await app.tab()];
  await second.evaluate(() => auth.restore());
  const refresh = held();
  app.fault = next("/refresh", refresh);
  const updating = first.evaluate(() => auth.updateProfile({ name: "Pat", locale: "de" }));
  await until(async () => (await nameIn(first)) === "Pat" && (await nameIn(second)) === "Pat");
  refresh.release();
  assert.equal((await updating).user.locale, "de");
  assert.equal(await first.evaluate(() => auth.getState().claims.name), "Pat");

  app.fault = next("/account", "drop");
  assert.equal(await first.evaluate(() => auth.updateProfile({ name: null }).catch(({ code }) => code)), "NETWORK");
  await until(async () => (await nameIn(second)) === undefined);
  assert.equal((await second.evaluate(() => auth.exportAccount())).user.locale, "de");
});

test("a native app signs up by a code with a name and the terms, and has the name after a restart", async (t) => {
  const app = await setUp(t, () => ({ PAWL_EMAIL_LOGIN: "true", PAWL_TERMS_URL: "https://acme.example/terms" }));
  const tab = await app.tab();
  const restart = () => tab.evaluate(() => void (globalThis.auth = pawl.createClient({ baseUrl: `${location.origin}/api/auth`, storage: localStorage })));
  await restart();
  const { challenge } = await tab.evaluate((email) => auth.requestSignUpCode({ email }), PAT.email);
  const request = { challenge, emailCode: await codeTo(app.pawl, PAT.email), name: "Pat" };
  const refusal = await tab.evaluate((request) => auth.confirmSignUp(request).catch(({ code, field }) => [code, field]), request);
  assert.deepEqual(refusal, ["INVALID_REQUEST", "acceptTerms"]);
  await tab.evaluate((request) => auth.confirmSignUp({ ...request, acceptTerms: true }), request);
  await restart();
  assert.equal((await tab.evaluate(() => auth.restore())).name, "Pat");
});
