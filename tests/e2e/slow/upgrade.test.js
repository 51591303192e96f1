// A data folder and a stack of the last release, with factors, identities and unspent links, upgrade whole.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { decodeJwt } from "jose";

import { enrolTotp, eventually, expect, newAccount } from "../support/checks.js";
import { deploy, LAST_RELEASED_TEMPLATE } from "../support/deploy.js";
import { newPasskey, totp } from "../support/factors.js";
import { call } from "../support/http.js";
import { startMiniStack } from "../support/ministack.js";
import { temporaryFolder } from "../support/process.js";
import { LAST_RELEASE, releasedBinaries } from "../support/release.js";
import { startPawl } from "../support/servers.js";
import { startProvider, visit } from "../support/stack-provider.js";

const newPassword = "another long phrase";

/**
 * Each step takes a `site`: a `stack` as deploy.js gives it, the `origin` of its passkeys, a `mail`
 * function that lists what was sent, and a `trip` function that logs in at the provider.
 */
async function link({ stack, mail }, line, email, request = { json: { email } }) {
  const tokens = async () => (await mail()).filter(({ to }) => to === email).flatMap(({ text }) => text.match(/#token=(\S+)/)?.[1] ?? []);
  const earlier = await tokens();
  await expect(stack, 202, line, request);
  return eventually(`The link of ${line}`, async () => (await tokens()).find((token) => !earlier.includes(token)));
}

async function signUp(site) {
  const { email, password } = newAccount();
  const token = await link(site, "POST /signup", email);
  return { email, password, session: await expect(site.stack, 201, "POST /signup/confirm", { json: { token, password } }) };
}

async function passkeyLogin({ stack }, passkey) {
  const options = await expect(stack, 200, "POST /login/passkey/options");
  return expect(stack, 200, "POST /login/passkey", { json: passkey.get(options.body) });
}

/** Makes users, and returns what they hold. */
async function fill(site) {
  const { stack } = site;
  const kim = await signUp(site);
  const app = await enrolTotp(stack, kim.session);
  const passkey = newPasskey(site.origin);
  const options = await expect(stack, 200, "POST /passkeys/options", app.session);
  await expect(stack, 201, "POST /passkeys", { access: app.session.access, json: passkey.create(options.body) });
  const byPasskey = await passkeyLogin(site, passkey);

  const atProvider = newAccount().email;
  const byProvider = await expect(stack, 200, "POST /refresh", await site.trip(atProvider));

  const pat = await signUp(site);
  const newEmail = newAccount().email;
  const links = {
    signUp: await link(site, "POST /signup", newAccount().email),
    login: await link(site, "POST /login/email", pat.email),
    change: await link(site, "POST /email/change", newEmail, { access: pat.session.access, json: { newEmail } }),
    reset: await link(site, "POST /password/forgot", atProvider),
  };
  return { kim, app, passkey, byPasskey, atProvider, byProvider, pat, links };
}

async function checkWhole(site, { kim, app, passkey, byPasskey, atProvider, byProvider, pat, links }) {
  const { stack } = site;
  for (const session of [app.session, byPasskey, byProvider, pat.session]) {
    const renewed = await expect(stack, 200, "POST /refresh", session);
    assert.deepEqual(decodeJwt(renewed.access).amr, decodeJwt(session.access).amr);
  }
  for (const code of [totp(app.secret, 1), app.recoveryCodes[0]]) {
    const { challenge } = (await expect(stack, "SECOND_FACTOR_REQUIRED", "POST /login", { json: { email: kim.email, password: kim.password } })).body;
    await expect(stack, 200, "POST /login/second-factor", { json: { challenge, code } });
  }
  await passkeyLogin(site, passkey);
  const again = await expect(stack, 200, "POST /refresh", await site.trip(atProvider));
  assert.equal(again.body.user.id, byProvider.body.user.id);

  await expect(stack, 201, "POST /signup/confirm", { json: { token: links.signUp, password: newPassword } });
  await expect(stack, 200, "POST /password/reset", { json: { token: links.reset, newPassword } });
  await expect(stack, 200, "POST /login/email/confirm", { json: { token: links.login } });
  await expect(stack, 200, "POST /email/confirm", { access: pat.session.access, json: { token: links.change } });

  // What is new works for the accounts of the release too.
  const undo = await eventually("The undo link", async () => (await site.mail()).find(({ text }) => text.includes("purpose=undo")));
  await expect(stack, 200, "POST /email/undo", { json: { token: undo.text.match(/#token=(\S+)/)[1], newPassword } });
  await expect(stack, 200, "POST /login", { json: { email: pat.email, password: newPassword } });
  const [{ id }] = (await expect(stack, 200, "GET /account", app.session)).body.passkeys;
  await expect(stack, 200, `DELETE /passkeys/${id}`, app.session);
  await expect(stack, "SESSION_ENDED", "GET /me", byPasskey);
}

async function checkOAuthIsOff(stack, session) {
  assert.equal(stack.parameters.OAuth, "false");
  assert.deepEqual(Object.keys(stack.resources).filter((id) => /OAuth|IdToken/.test(id)), []);
  for (const line of ["GET /grants", "POST /oauth/device/inspect", "GET /oauth/authorize", "POST /oauth/token"]) await expect(stack, "FEATURE_OFF", line, session);
  assert.equal((await expect(stack, 200, "GET /.well-known/openid-configuration")).body.token_endpoint, undefined);
  assert.deepEqual((await expect(stack, 200, "GET /.well-known/jwks.json")).body.keys.map(({ alg }) => alg), ["ES256"]);
}

test("a data folder of the last release upgrades whole", async (t) => {
  const provider = await startProvider();
  t.after(provider.stop);
  const origin = "http://localhost";
  const issuer = `${origin}/api/auth`;
  provider.register(`${issuer}/providers/corp/callback`);
  const settings = { PAWL_ISSUER: issuer, PAWL_EMAIL_LOGIN: "true", PAWL_PROVIDERS: JSON.stringify({ corp: { ...provider.settings, trustEmail: true } }), PAWL_COOKIE_SECURE: "true" };
  const cwd = temporaryFolder();

  async function serving(options, work) {
    const pawl = await startPawl(settings, { cwd, ...options });
    const stack = {
      outputs: { Issuer: issuer },
      resources: {},
      call: (line, request) => call(pawl.url + line.split(" ")[1], { ...request, method: line.split(" ")[0] }),
    };
    // `visit` reaches a stack through its emulator's gateway.
    async function gateway(_api, path, request) {
      const response = await fetch(pawl.url + path, { ...request, redirect: "manual" });
      const headers = { location: response.headers.get("location"), "set-cookie": response.headers.getSetCookie() };
      return { status: response.status, headers, text: await response.text() };
    }
    const mail = async () => (await (await fetch(`${pawl.url}/dev/mail`, { headers: { accept: "application/json" } })).json()).messages;
    const trip = (email) => visit({ emulator: { gateway }, stack, provider }, `${issuer}/providers/corp/login`, email);
    return work({ stack, origin, mail, trip }).finally(pawl.stop);
  }

  const held = await serving({ binary: join(await releasedBinaries(LAST_RELEASE), "pawl") }, fill);
  await serving({}, (site) => checkWhole(site, held));
});

test("a stack of the last release upgrades whole", async (t) => {
  const binaries = await releasedBinaries(LAST_RELEASE);
  const emulator = await startMiniStack();
  t.after(emulator.stop);
  const provider = await startProvider();
  t.after(provider.stop);
  await emulator.verifyDomain("example.com");
  const secret = { Name: "providers", SecretString: JSON.stringify({ corp: { ...provider.settings, trustEmail: true } }) };
  const origin = "https://app.example.com";
  const parameters = {
    MailFrom: "no-reply@example.com",
    Registration: "verified",
    EmailLogin: "true",
    Totp: "true",
    PasskeyRpId: "example.com",
    AllowedOrigins: origin,
    ProvidersArn: (await emulator.aws("secretsmanager", "CreateSecret", secret)).ARN,
  };
  const siteOf = (stack) => ({
    stack,
    origin,
    mail: () => emulator.sentMail(),
    trip: (email) => visit({ emulator, stack, provider }, `${stack.outputs.Issuer}/providers/corp/login`, email),
  });

  const before = await deploy(emulator, "upgraded", { template: LAST_RELEASED_TEMPLATE, binaries, parameters });
  provider.register(`${before.outputs.Issuer}/providers/corp/callback`);
  const held = await fill(siteOf(before));

  const after = await deploy(emulator, "upgraded");
  for (const part of ["resources", "outputs"]) assert.deepEqual(after[part], { ...after[part], ...before[part] });
  await checkOAuthIsOff(after, held.pat.session);
  await checkWhole(siteOf(after), held);
});
