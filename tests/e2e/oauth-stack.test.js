// The OpenID provider on an emulated stack that enforces each role. The tests share one deployment, in which only OAuth is on.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { createLocalJWKSet, decodeJwt, jwtVerify } from "jose";

import { eventually, expect, newAccount } from "./support/checks.js";
import { deploy } from "./support/deploy.js";
import { AUTHORIZER_REFUSAL, startMiniStack } from "./support/ministack.js";
import { DEVICE_GRANT, newClient, REDIRECT_URI, siteOfStack, startLogoutReceiver } from "./support/oauth-by-hand.js";

let emulator, backend, stack, orders, site, app;

before(async () => {
  [emulator, backend] = await Promise.all([startMiniStack(), startLogoutReceiver()]);
  stack = await deploy(emulator, "oauth", { parameters: { Registration: "open", OAuth: "true", GraceSeconds: "0" } });
  orders = await deploy(emulator, "orders", { template: "tests/e2e/support/orders.yaml", parameters: { AuthorizerArn: stack.outputs.AuthorizerArn } });
  site = siteOfStack(emulator, stack);
  app = await newClient(site, `--redirect-uri ${REDIRECT_URI} --backchannel-logout-uri ${backend.url}`);
});
after(() => Promise.all([emulator?.stop(), backend?.stop()]));

const signUp = (json = newAccount()) => expect(stack, 201, "POST /register", { json });

async function verify(token, checks) {
  const keys = createLocalJWKSet((await expect(stack, 200, "GET /.well-known/jwks.json")).body);
  return (await jwtVerify(token, keys, { issuer: stack.outputs.Issuer, ...checks })).payload;
}

/** Waits for the logout token that belongs to these tokens, and checks that they no longer work. */
async function assertSignedOut(tokens) {
  const { sub, sid } = await verify(await backend.next(), { audience: app.id, typ: "logout+jwt", algorithms: ["RS256"] });
  const identity = decodeJwt(tokens.id_token);
  assert.deepEqual([sub, sid], [identity.sub, identity.sid]);
  await app.refresh("invalid_grant", tokens);
}

test("the discovery document is at all its URLs, and discovery makes the first RSA key", async () => {
  const { body } = await expect(stack, 200, "GET /.well-known/openid-configuration");
  assert.equal(body.token_endpoint, `${stack.outputs.Issuer}/oauth/token`);
  for (const name of ["oauth-authorization-server", "openid-configuration"]) assert.deepEqual((await stack.call(`GET /.well-known/${name}/api/auth`)).body, body);
  assert.deepEqual((await expect(stack, 200, "GET /.well-known/jwks.json")).body.keys.map(({ alg }) => alg), ["ES256", "RS256"]);
  assert.equal((await site.send("/api/auth/ui/login", { method: "GET" })).status, 200);
});

test("an app logs a user in, calls userinfo and an API, refreshes, and hears of the logout", async () => {
  const session = await signUp();
  const { id, email } = session.body.user;
  const first = await app.logIn(session);
  const identity = await verify(first.id_token, { audience: app.id, algorithms: ["RS256"] });
  assert.deepEqual([identity.sub, identity.nonce], [id, "once"]);
  const tokens = await app.refresh(200, first);
  const access = tokens.access_token;
  assert.equal((await expect(stack, 200, "GET /oauth/userinfo", { access })).body.email, email);
  assert.equal((await orders.call("GET /orders", { access })).body.customer, id);

  await expect(stack, 200, "POST /logout", session);
  await assertSignedOut(tokens);
  assert.equal((await orders.call("GET /orders", { access })).status, AUTHORIZER_REFUSAL);
});

test("each other function that ends a session, and the command, may end its grants", async (t) => {
  const other = newAccount();
  await signUp(other);
  const endings = {
    login: (session) => expect(stack, 200, "POST /login", { json: other, refresh: session.refresh }),
    refresh: async (session) => {
      await expect(stack, 200, "POST /refresh", await expect(stack, 200, "POST /refresh", session));
      await expect(stack, "TOKEN_REUSED", "POST /refresh", session);
    },
    "logout-all": (session) => expect(stack, 200, "POST /logout-all", session),
    account: (session) => expect(stack, 200, `DELETE /sessions/${decodeJwt(session.access).sid}`, session),
    oauth: async (session) => expect(stack, 200, `DELETE /grants/${(await expect(stack, 200, "GET /grants", session)).body.grants[0].id}`, session),
    command: (session) => stack.pawl(`users disable ${session.body.user.email}`),
  };
  for (const [name, end] of Object.entries(endings)) {
    await t.test(name, async () => {
      const session = await signUp();
      const tokens = await app.logIn(session);
      await end(session);
      await assertSignedOut(tokens);
    });
  }
});

test("a device logs in, and a machine gets a token", async () => {
  const session = await signUp();
  const device = await newClient(site, "--device");
  const { device_code, user_code } = await device.post(200, "/oauth/device", { scope: "openid" });
  await expect(stack, 200, "POST /oauth/device/approve", { access: session.access, json: { userCode: user_code, allow: true } });
  const tokens = await device.refresh(200, await device.post(200, "/oauth/token", { grant_type: DEVICE_GRANT, device_code }));
  assert.equal((await verify(tokens.id_token, { audience: device.id })).sub, session.body.user.id);

  const resource = "https://api.example.com";
  await stack.pawl(`resources create ${resource} --name Notes --scope notes:read=Read`);
  const machine = await newClient(site, `--machine --resource ${resource}`);
  const { access_token } = await machine.post(200, "/oauth/token", { grant_type: "client_credentials", resource, scope: "notes:read" });
  assert.equal((await verify(access_token, { audience: resource, typ: "at+jwt" })).sub, machine.id);
  assert.equal((await orders.call("GET /orders", { access: access_token })).status, AUTHORIZER_REFUSAL);
});

test("an operator sends a refused logout token again, under a key that replaces a leaked one", async () => {
  const session = await signUp();
  const tokens = await app.logIn(session);
  backend.status = 400;
  await expect(stack, 200, "POST /logout", session);
  const failed = await eventually("The failure", async () => JSON.parse((await stack.pawl("events list --json")).stdout)[0]);
  assert.deepEqual([failed.type, failed.clientId, failed.cause], ["oauth.logout_token", app.id, "The client answered 400"]);

  const leaked = JSON.parse((await stack.pawl("keys list --json")).stdout).find(({ secret }) => secret === "id-token");
  await stack.pawl(`keys retire ${leaked.id} --leaked`);
  // Each function's copy of the secret may be five seconds old, and their clocks cannot be moved.
  await sleep(5000);
  await assert.rejects(verify(tokens.id_token), { code: "ERR_JWKS_NO_MATCHING_KEY" });
  backend.status = 200;
  await stack.pawl("events resend --all");
  await assertSignedOut(tokens);
});

test("switching OAuth off and on again signs nobody out", async () => {
  const session = await signUp();
  const tokens = await app.logIn(session);
  const off = await deploy(emulator, "oauth", { parameters: { OAuth: "false" } });
  assert.deepEqual(Object.keys(off.resources).filter((id) => /OAuth|IdToken|Outbox/.test(id)), []);
  await expect(off, "FEATURE_OFF", "GET /grants", session);
  await expect(off, 200, "POST /refresh", session);

  stack = await deploy(emulator, "oauth", { parameters: { OAuth: "true" } });
  await verify((await app.refresh(200, tokens)).id_token, { audience: app.id });
});
