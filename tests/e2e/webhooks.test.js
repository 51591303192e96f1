// The sign-up hook and the webhook on `pawl serve`, verified by npm's `standardwebhooks`.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";

import { decodeJwt } from "jose";

import { eventually } from "./support/checks.js";
import { codeBlock } from "./support/docs.js";
import { root, run, startServer } from "./support/process.js";
import { startReceiver } from "./support/receiver.js";
import { PASSWORD, pawlBinary, startPawl } from "./support/servers.js";

test("standardwebhooks verifies the hook and the events, and a refused event can be sent again", async (t) => {
  const app = await startReceiver(({ name }) => (name ? { allow: true, claims: { greeting: `Hello, ${name}` } } : { allow: false, message: "Tell us your name." }));
  t.after(app.stop);
  const pawl = await startPawl({ PAWL_SIGNUP_HOOK_URL: app.url, PAWL_WEBHOOK_URL: app.url, PAWL_WEBHOOK_SECRET: app.secret });
  t.after(pawl.stop);
  const register = async (fields) => (await fetch(`${pawl.api}/register`, { method: "POST", body: JSON.stringify({ email: "anna@example.com", password: PASSWORD, ...fields }) })).json();
  const command = async (line) => (await run(pawlBinary, line.split(" "), { cwd: pawl.cwd })).stdout;

  assert.deepEqual(await register({}), { code: "SIGNUP_REFUSED", error: "Tell us your name." });
  const { accessToken, user } = await register({ name: "Anna Müller" });
  assert.equal(decodeJwt(accessToken).greeting, "Hello, Anna Müller");
  const created = await eventually("user.created", () => app.events[0]);
  assert.deepEqual([created.type, created.data.userId, created.data.id], ["user.created", user.id, created.id]);
  assert.equal((await (await fetch(`${pawl.url}/dev/events`, { headers: { accept: "application/json" } })).json()).events[0].id, created.id);

  app.status = 404;
  await command("users set-role anna@example.com editor");
  const failed = await eventually("The failure", async () => JSON.parse(await command("events list --json"))[0]);
  assert.deepEqual([failed.type, failed.cause], ["user.updated", "The webhook answered 404"]);
  app.status = 200;
  await command("events resend --all");
  assert.equal((await eventually("The repeat", () => app.events.find(({ status }) => status === 200))).id, failed.id);
});

test("the guide's hook gives its role to no unverified email", async (t) => {
  const env = { PAWL_WEBHOOK_SECRET: `whsec_${randomBytes(32).toString("base64")}` };
  const source = (port) => codeBlock("docs/guides/sign-up.md", "function decide").replace("4000", port);
  const hook = await startServer(process.execPath, (port) => ["--input-type=module", "--eval", source(port)], { env, cwd: root });
  t.after(hook.stop);
  const pawl = await startPawl({ ...env, PAWL_SIGNUP_HOOK_URL: hook.url, PAWL_TERMS_URL: "https://example.com/terms" });
  t.after(pawl.stop);
  const { stdout } = await run("sh", ["-c", codeBlock("docs/guides/sign-up.md", "curl ").replace("http://127.0.0.1:3000", pawl.url)]);
  const { role, plan } = decodeJwt(JSON.parse(stdout).accessToken);
  assert.deepEqual([role, plan], ["user", "trial"]);
});
