// What Pawl does for people, on an emulated stack that enforces each role. The tests share one deployment.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { decodeJwt } from "jose";

import { eventually, expect, mailTo, newAccount } from "./support/checks.js";
import { deploy } from "./support/deploy.js";
import { startMiniStack } from "./support/ministack.js";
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
