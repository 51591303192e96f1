// What the operator's commands do to OAuth clients under `pawl serve`.

import assert from "node:assert/strict";
import { test } from "node:test";

import { decodeJwt, decodeProtectedHeader } from "jose";

import { eventually, newAccount } from "./support/checks.js";
import { call } from "./support/http.js";
import { newClient, REDIRECT_URI, startLogoutReceiver } from "./support/oauth-by-hand.js";
import { run } from "./support/process.js";
import { pawlBinary, startPawl } from "./support/servers.js";

/** Starts a Pawl with one app. `signIn` makes a user who is signed in to that app. */
async function start(t) {
  const [server, backend] = await Promise.all([startPawl(), startLogoutReceiver()]);
  t.after(server.stop);
  t.after(backend.stop);
  const pawl = (line, options) => run(pawlBinary, line.split(" "), { cwd: server.cwd, ...options });
  async function send(path, request) {
    const response = await fetch(server.url + path, { ...request, redirect: "manual" });
    return { status: response.status, headers: Object.fromEntries(response.headers), text: await response.text() };
  }
  const app = await newClient({ send, pawl }, `--redirect-uri ${REDIRECT_URI} --backchannel-logout-uri ${backend.url}`);
  async function signIn() {
    const session = await call(`${server.api}/register`, { json: newAccount() });
    return { ...session.body.user, tokens: await app.logIn(session) };
  }
  const listed = async (line) => JSON.parse((await pawl(`${line} --json`)).stdout);
  return { server, backend, app, pawl, listed, signIn };
}

test("a command that ends a user's sessions ends their grants, and the app is told", async (t) => {
  const { backend, app, pawl, signIn } = await start(t);
  for (const command of ["users disable EMAIL", "sessions revoke EMAIL --all", "users delete EMAIL --yes"]) {
    const { id, email, tokens } = await signIn();
    await pawl(command.replace("EMAIL", email));
    assert.equal(decodeJwt(await backend.next()).sub, id, command);
    await app.refresh("invalid_grant", tokens);
  }
});

test("a command needs no ID token secret", async () => {
  const { cwd, stop } = await startPawl({ PAWL_OAUTH: "false" });
  await stop();
  await run(pawlBinary, ["users", "list"], { cwd, env: { PAWL_OAUTH: "true" } });
  assert.match((await run(pawlBinary, ["keys", "rotate", "id-token"], { cwd, status: 3 })).stderr, /has no id-token secret/);
});

test("an app that hangs holds up no mail, and its token can be discarded", async (t) => {
  const { server, backend, pawl, listed, signIn } = await start(t);
  const { email } = await signIn();
  backend.status = null;
  await pawl(`sessions revoke ${email} --all`);
  await eventually("The call", () => backend.calls[0]);
  await call(`${server.api}/password/forgot`, { json: { email } });
  const { messages } = await (await fetch(`${server.url}/dev/mail`, { headers: { accept: "application/json" } })).json();
  assert.match(messages.at(-1).subject, /password/i);
  assert.deepEqual(await listed("events list"), []);

  const failed = await eventually("The failure", async () => (await listed("events list"))[0]);
  assert.equal(failed.cause, "The client did not answer within 5 seconds");
  assert.deepEqual(await listed(`events discard ${failed.id}`), { discarded: 1 });
  assert.deepEqual(await listed("events list"), []);
});

test("a new ID token key is published before it signs, and no rotation signs an app out", async (t) => {
  const { server, app, pawl, listed, signIn } = await start(t);
  const published = async () => (await (await fetch(`${server.api}/.well-known/jwks.json`)).json()).keys.filter(({ alg }) => alg === "RS256").map(({ kid }) => kid);
  const kidOf = ({ id_token }) => decodeProtectedHeader(id_token).kid;
  const { tokens } = await signIn();
  await pawl("keys rotate id-token");
  await eventually("The new key", async () => (await published()).length === 2);
  assert.equal(kidOf((await signIn()).tokens), kidOf(tokens));

  const rotated = await listed("keys rotate --delay 0");
  assert.deepEqual(await listed("keys retire"), rotated);
  const renewed = await eventually("The new signer", () => app.refresh(200, tokens).then((answer) => kidOf(answer) !== kidOf(tokens) && answer));
  assert.equal(renewed.refresh_token, tokens.refresh_token);
  assert.ok((await published()).includes(kidOf(renewed)));

  // That refresh token never rotates, so its key must outlast the longest grant.
  const year = 365 * 86_400;
  const { stdout } = await pawl("keys list --json", { env: { PAWL_NATIVE_SESSION_TTL_SECONDS: String(year) } });
  assert.ok(Date.parse(JSON.parse(stdout).find(({ secret }) => secret === "refresh").until) > Date.now() + year * 1000);
});
