// What Pawl does for people, on an emulated stack that enforces each role. The tests share one deployment.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { decodeJwt } from "jose";

import { eventually, expect, mailTo, newAccount } from "./support/checks.js";
import { deploy } from "./support/deploy.js";
import { AUTHORIZER_REFUSAL, startMiniStack } from "./support/ministack.js";
import { startReceiver } from "./support/receiver.js";
import { PASSWORD } from "./support/servers.js";

let emulator, app, stack;

/** The sign-up hook. It lets nearly everyone in, so that it stays out of the other tests' way. */
const decide = ({ name }) => (name === "Mallory" ? { allow: false, message: "Not you." } : { allow: true, claims: { plan: "trial" } });

before(async () => {
  [emulator, app] = await Promise.all([startMiniStack(), startReceiver(decide)]);
  await emulator.verifyDomain("acme.example");
  const secret = await emulator.aws("secretsmanager", "CreateSecret", { Name: "pawl-webhook", SecretString: app.secret });
  const parameters = {
    Registration: "open",
    MailFrom: "no-reply@acme.example",
    SignupDomains: "!blocked.example",
    SignupHookUrl: app.url,
    WebhookUrl: app.url,
    WebhookSecretArn: secret.ARN,
    HostedPages: "true",
    EmailLogin: "true",
    EmailCodes: "true",
    Languages: "en,de",
    TokenClaims: "name,locale",
  };
  stack = await deploy(emulator, "people", { parameters });
});
after(() => Promise.all([emulator?.stop(), app?.stop()]));

/** Waits until the webhook has answered `status` to an event about a user. */
const eventAbout = (userId, type, status = 204) => eventually(type, () => app.events.find((event) => event.data.userId === userId && event.type === type && event.status === status));

test("the domains and the hook decide on a sign-up, and the webhook hears of the new user", async () => {
  await expect(stack, "SIGNUP_REFUSED", "POST /register", { json: { email: "pat@blocked.example", password: PASSWORD } });
  assert.equal((await expect(stack, "SIGNUP_REFUSED", "POST /register", { json: { ...newAccount(), name: "Mallory" } })).body.error, "Not you.");
  const { body } = await expect(stack, 201, "POST /register", { json: newAccount() });
  assert.equal(decodeJwt(body.accessToken).plan, "trial");
  assert.equal((await eventAbout(body.user.id, "user.created")).data.issuer, stack.outputs.Issuer);
  assert.ok(!(await stack.log()).includes(app.secret.slice("whsec_".length)));
});

test("mail goes out while the webhook fails, and an operator sends the event again", async (t) => {
  const json = newAccount();
  const { user } = (await expect(stack, 201, "POST /register", { json })).body;
  await eventAbout(user.id, "user.created");

  app.status = 404;
  t.after(() => (app.status = 204));
  await stack.pawl(`users set-role ${json.email} editor`);
  await expect(stack, 202, "POST /password/forgot", { json: { email: json.email } });
  await mailTo(emulator, json.email, /password/i);
  const failed = await eventually("The failure", async () => JSON.parse((await stack.pawl("events list --json")).stdout)[0]);
  assert.equal(failed.cause, "The webhook answered 404");

  app.status = 204;
  await stack.pawl("events resend --all");
  assert.equal((await eventAbout(user.id, "user.updated")).id, failed.id);
});

test("a profile is edited, enters the next token, and is exported", async () => {
  const first = await expect(stack, 201, "POST /register", { json: { ...newAccount(), name: "Anna" } });
  assert.equal(decodeJwt(first.access).name, "Anna");

  await expect(stack, 200, "PATCH /account", { access: first.access, json: { name: "Anna Müller", locale: "de" } });
  const second = await expect(stack, 200, "POST /refresh", first);
  const { name, locale } = decodeJwt(second.access);
  assert.deepEqual({ name, locale }, { name: "Anna Müller", locale: "de" });

  const exported = JSON.stringify((await expect(stack, 200, "GET /account/export", second)).body);
  assert.match(exported, /Anna Müller/);
  assert.doesNotMatch(exported, /argon2/);
});

test("a page token opens the account and no other API, and spends nothing", async () => {
  const orders = await deploy(emulator, "orders", { template: "tests/e2e/support/orders.yaml", parameters: { AuthorizerArn: stack.outputs.AuthorizerArn } });
  const session = await expect(stack, 201, "POST /register", { json: newAccount() });
  const sent = { origin: new URL(stack.outputs.Issuer).origin, "sec-fetch-site": "same-origin" };
  const page = await expect(stack, 200, "POST /page-token", { refresh: session.refresh, sent });

  await expect(stack, 200, "GET /account", { access: page.access });
  assert.equal((await orders.call("GET /orders", { access: page.access })).status, AUTHORIZER_REFUSAL);
  assert.equal((await orders.call("GET /orders", await expect(stack, 200, "POST /refresh", session))).status, 200);
});

test("mailed codes create an account, sign it in and reset its password, in the user's language", async () => {
  const { email } = newAccount();
  const used = new Set();
  /** Asks for a code, and returns what the confirming route takes. */
  async function mailedCode(path) {
    const { challenge } = (await expect(stack, 202, `POST ${path}`, { json: { email, method: "code" }, sent: { "accept-language": "de" } })).body;
    const codeIn = (mail) => mail.text.match(/\b\d{8}\b/)?.[0];
    const isNew = (mail) => mail.to === email && codeIn(mail) && !used.has(codeIn(mail));
    const mail = await eventually("The code", async () => (await emulator.sentMail()).find(isNew));
    assert.match(mail.text, /Minuten/);
    used.add(codeIn(mail));
    return { challenge, emailCode: codeIn(mail) };
  }

  await expect(stack, 201, "POST /signup/confirm", { json: await mailedCode("/signup") });
  const login = await mailedCode("/login/email");
  await expect(stack, "WRONG_CODE", "POST /login/email/confirm", { json: { ...login, emailCode: login.emailCode === "00000000" ? "00000001" : "00000000" } });
  await expect(stack, 200, "POST /login/email/confirm", { json: login });
  await expect(stack, 200, "POST /password/reset", { json: { ...(await mailedCode("/password/forgot")), newPassword: PASSWORD } });
  await expect(stack, 200, "POST /login", { json: { email, password: PASSWORD } });
});

test("the pages come in the visitor's language", async () => {
  const { text } = await emulator.gateway(stack.resources.Api, "/api/auth/ui/login", { method: "GET", headers: { "accept-language": "de-AT, en;q=0.5" } });
  assert.match(text, /<html lang="de"/);
});
