// `openid-client` against `pawl serve`, and the OAuth guides that need no browser.

import assert from "node:assert/strict";
import { test } from "node:test";

import { decodeJwt } from "jose";
import * as oidc from "openid-client";

import { runCode } from "./support/docs.js";
import { createClient, discover, EMAIL, guideBlock, PatsBrowser, shell, startApp, startProvider } from "./support/oauth.js";

const APP = "https://shop.example.com";
const CALLBACK = { redirect_uri: `${APP}/callback` };
const ENDED = { error: "invalid_grant" };

const createApp = (pawl, flags = "") =>
  createClient(pawl, `pawl clients create Shop --redirect-uri ${APP}/callback --post-logout-redirect-uri ${APP}/bye ${flags}`);

test("a client with a secret logs in, reads userinfo, refreshes, introspects and revokes", async (t) => {
  const pawl = await startProvider(t);
  const client = await createApp(pawl);
  const browser = new PatsBrowser(pawl);
  for (const authentication of [oidc.ClientSecretPost(client.secret), oidc.ClientSecretBasic(client.secret)]) {
    const config = await discover(client, authentication);
    const tokens = await browser.logIn(config, CALLBACK);
    const { sub, email, auth_time } = tokens.claims();
    assert.deepEqual([sub, email], [pawl.userId, EMAIL]);
    assert.equal((await oidc.fetchUserInfo(config, tokens.access_token, sub)).email, EMAIL);

    const fresh = await oidc.refreshTokenGrant(config, tokens.refresh_token);
    assert.deepEqual([fresh.refresh_token, fresh.claims().auth_time], [tokens.refresh_token, auth_time]);
    const isActive = async (token) => (await oidc.tokenIntrospection(config, token)).active;
    assert.deepEqual([await isActive(fresh.access_token), await isActive(fresh.refresh_token)], [true, true]);

    await oidc.tokenRevocation(config, fresh.refresh_token);
    assert.deepEqual([await isActive(fresh.access_token), await isActive(fresh.refresh_token)], [false, false]);
    await assert.rejects(oidc.refreshTokenGrant(config, fresh.refresh_token), ENDED);
    await assert.rejects(oidc.fetchUserInfo(config, fresh.access_token, sub), ({ cause }) => cause[0].parameters.error === "invalid_token");
  }
  assert.equal(browser.logins, 1);
});

test("the library finds Pawl by RFC 8414 too, and reports the cause of a refusal", async (t) => {
  const pawl = await startProvider(t);
  const { issuer, id, secret } = await createApp(pawl);
  const config = await oidc.discovery(new URL(issuer), id, secret, undefined, { algorithm: "oauth2", execute: [oidc.allowInsecureRequests] });
  const browser = new PatsBrowser(pawl);
  await assert.rejects(browser.logIn(config, { ...CALLBACK, prompt: "none" }), { error: "login_required" });
  await assert.rejects(browser.logIn(config, { ...CALLBACK, scope: "openid groups" }), { error: "invalid_scope", error_description: /`groups`/ });
  const { refresh_token } = await browser.logIn(config, CALLBACK);
  const refresh = async (authentication) => oidc.refreshTokenGrant(await discover({ issuer, id }, authentication), refresh_token);
  await assert.rejects(refresh(oidc.ClientSecretPost("mistyped")), { error: "invalid_client", error_description: /secret is wrong/ });
  await assert.rejects(refresh(oidc.ClientSecretBasic("mistyped")), ({ cause }) => /secret is wrong/.test(cause[0].parameters.error_description));
});

test("parallel refreshes of a public client all get the same token", async (t) => {
  const pawl = await startProvider(t);
  const config = await discover(await createApp(pawl, "--public"));
  const first = (await new PatsBrowser(pawl).logIn(config, CALLBACK)).refresh_token;
  const refreshAtOnce = async (tokens) => {
    const answers = await Promise.all(tokens.map((token) => oidc.refreshTokenGrant(config, token)));
    return [...new Set(answers.map(({ refresh_token }) => refresh_token))];
  };
  const [second, ...others] = await refreshAtOnce(Array(10).fill(first));
  assert.deepEqual(others, []);
  assert.notEqual(second, first);
  assert.deepEqual(await refreshAtOnce([first, second, second, first, second]), [second]);
});

test("DPoP binds a public client's refresh token to its key", async (t) => {
  const pawl = await startProvider(t);
  const config = await discover(await createApp(pawl, "--public"));
  const newKey = async () => ({ DPoP: oidc.getDPoPHandle(config, await oidc.randomDPoPKeyPair()) });
  const own = await newKey();
  const tokens = await new PatsBrowser(pawl).logIn(config, { ...CALLBACK, dpop_jkt: await own.DPoP.calculateThumbprint() }, own);
  for (const other of [undefined, await newKey()]) {
    await assert.rejects(oidc.refreshTokenGrant(config, tokens.refresh_token, undefined, other), { error: "invalid_dpop_proof" });
  }
  const fresh = await oidc.refreshTokenGrant(config, tokens.refresh_token, undefined, own);
  assert.equal(fresh.refresh_token, tokens.refresh_token);
  assert.equal((await oidc.fetchUserInfo(config, fresh.access_token, pawl.userId, own)).email, EMAIL);
});

test("one app's logout ends another's grant, and the guide's endpoint accepts the logout token", { timeout: 60_000 }, async (t) => {
  const pawl = await startProvider(t);
  const backend = await startApp(t, "127.0.0.1", (request) => endpoint(request));
  const client = await createApp(pawl, `--backchannel-logout-uri ${backend}/logout`);
  let endSessions;
  const told = new Promise((resolve) => (endSessions = resolve));
  const endpoint = await runCode(guideBlock("oauth", "logout_token"), { issuer: client.issuer, clientId: client.id, endSessions }, "POST");

  const [shop, notes] = [await discover(client), await discover(await createApp(pawl, "--public"))];
  const browser = new PatsBrowser(pawl);
  const [atShop, atNotes] = [await browser.logIn(shop, CALLBACK), await browser.logIn(notes, CALLBACK)];
  const offline = await browser.logIn(notes, { ...CALLBACK, scope: "openid offline_access" });
  const logout = oidc.buildEndSessionUrl(notes, { id_token_hint: atNotes.id_token, post_logout_redirect_uri: `${APP}/bye`, state: "one" });
  assert.equal(String(await browser.visit(logout)), `${APP}/bye?state=one`);

  assert.deepEqual(await told, { userId: pawl.userId, browserId: atShop.claims().sid });
  await assert.rejects(oidc.refreshTokenGrant(shop, atShop.refresh_token), ENDED);
  await assert.rejects(oidc.refreshTokenGrant(notes, atNotes.refresh_token), ENDED);
  assert.equal((await oidc.refreshTokenGrant(notes, offline.refresh_token)).claims().sub, pawl.userId);
  await assert.rejects(browser.logIn(shop, { ...CALLBACK, prompt: "none" }), { error: "login_required" });
  const body = new URLSearchParams({ logout_token: atShop.id_token });
  await assert.rejects(endpoint(new Request(backend, { method: "POST", body })), { claim: "typ" });
});

test("the guide for machines runs as written", async (t) => {
  const pawl = await startProvider(t);
  await shell(pawl, guideBlock("oauth-machines", "pawl resources create"));
  const client = await createClient(pawl, guideBlock("oauth-machines", "pawl clients create"));
  const answer = await shell(pawl, guideBlock("oauth-machines", "curl ", client), { CLIENT_ID: client.id, CLIENT_SECRET: client.secret });
  const token = JSON.parse(answer).access_token;
  const allows = await runCode(guideBlock("oauth-machines", "jwtVerify"), { issuer: client.issuer }, "allows");
  assert.deepEqual([await allows(token, "orders:read"), await allows(token, "orders:write")], [true, false]);
  assert.deepEqual([decodeJwt(token).sub, decodeJwt(token).role], [client.id, undefined]);

  const machine = await discover(client);
  assert.equal((await oidc.clientCredentialsGrant(machine, { resource: "https://orders.example.com" })).scope, "orders:read");
  await assert.rejects(oidc.clientCredentialsGrant(machine, { scope: "orders:write" }), { error: "invalid_scope" });

  const [app, browser] = [await discover(await createApp(pawl)), new PatsBrowser(pawl)];
  const ofUser = (await browser.logIn(app, { ...CALLBACK, scope: "openid email orders:read" })).access_token;
  assert.deepEqual([await allows(ofUser, "orders:read"), decodeJwt(ofUser).sub], [true, pawl.userId]);
  await assert.rejects(allows((await browser.logIn(app, CALLBACK)).access_token, "orders:read"), { claim: "aud" });
});

test("the guide for mobile apps runs with `openid-client` in place of AppAuth", async (t) => {
  // The guide refreshes a token that has less than a minute left, so here it does so at every call.
  const pawl = await startProvider(t, { PAWL_ACCESS_TTL_SECONDS: "30" });
  const client = await createClient(pawl, guideBlock("oauth-mobile", "pawl clients create"));
  const browser = new PatsBrowser(pawl);
  const storage = { load: () => storage.saved, save: (tokens) => (storage.saved = tokens), clear: () => delete storage.saved };
  const modules = { "react-native-app-auth": imitateAppAuth(browser) };
  const app = await runCode(guideBlock("oauth-mobile", "authorize(", client), { storage }, "{ logIn, accessToken, logOut }", modules);

  await app.logIn();
  const first = storage.saved;
  await browser.visit(new URL(`${pawl.api}/oauth/logout?id_token_hint=${first.idToken}`));
  await assert.rejects(browser.logIn(await discover(client), { redirect_uri: "com.example.shop:/callback", prompt: "none" }), { error: "login_required" });
  assert.equal(decodeJwt(await app.accessToken()).sub, pawl.userId);
  assert.notEqual(storage.saved.refreshToken, first.refreshToken);

  const last = storage.saved;
  await app.logOut();
  storage.save(last);
  assert.deepEqual([await app.accessToken(), storage.saved], [null, undefined]);
  await app.logIn();
  await app.logIn();
  assert.equal(browser.logins, 3);
});

/** Returns the three functions of `react-native-app-auth` that the guide uses. */
function imitateAppAuth(browser) {
  const configure = ({ issuer, clientId }) => discover({ issuer, id: clientId });
  const convert = (tokens) => ({
    accessToken: tokens.access_token,
    accessTokenExpirationDate: new Date(Date.now() + tokens.expires_in * 1000).toISOString(),
    idToken: tokens.id_token,
    refreshToken: tokens.refresh_token,
  });
  return {
    async authorize({ redirectUrl, scopes, additionalParameters, ...client }) {
      return convert(await browser.logIn(await configure(client), { redirect_uri: redirectUrl, scope: scopes.join(" "), ...additionalParameters }));
    },
    async refresh(client, { refreshToken }) {
      return oidc.refreshTokenGrant(await configure(client), refreshToken).then(convert, ({ error }) => Promise.reject({ code: error }));
    },
    revoke({ issuer, clientId }, { tokenToRevoke, sendClientId }) {
      const body = new URLSearchParams({ token: tokenToRevoke, ...(sendClientId && { client_id: clientId }) });
      return fetch(`${issuer}/oauth/revoke`, { method: "POST", body });
    },
  };
}
