// The real binaries, with their secrets in moto's Secrets Manager.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";

import { decodeProtectedHeader } from "jose";

import { Lambda } from "./support/lambda.js";
import { DEATHS, startRelay } from "./support/network.js";
import { target } from "./support/process.js";
import { startDynamoDbLocal } from "./support/servers.js";
import { startStack } from "./support/stack.js";

let dynamo, stack, first;
const instances = [];

before(async () => {
  dynamo = await startDynamoDbLocal();
  stack = await startStack(dynamo);
  first = await (await instance("account")).send("register");
});

after(() => Promise.all([dynamo, stack, ...instances].map((started) => started?.stop())));

async function instance(name, env) {
  instances.push(await Lambda.start(name, { ...stack.env, PAWL_REFRESHES_PER_MINUTE: "0", ...env }));
  return instances.at(-1);
}

const keys = async (line) => JSON.parse((await stack.pawl(`keys ${line} --json`)).stdout);

test("both secrets rotate under traffic, on an old and a new instance, and no session is lost", async () => {
  const [login, old] = [await instance("login"), await instance("refresh")];
  const sessions = [await login.send("login"), await login.send("login"), await login.send("login")];
  const pool = [old];
  const signers = new Set();
  let turn = 0;
  const traffic = async () => {
    for (const [index, session] of sessions.entries()) {
      // The second request is a retry, on the other instance once there are two.
      const answers = [await pool[turn % pool.length].send("refresh", session), await pool[++turn % pool.length].send("refresh", session)];
      assert.deepEqual(answers.map(({ status }) => status), [200, 200]);
      assert.equal(answers[0].refresh, answers[1].refresh);
      sessions[index] = answers[0];
      for (const { access } of answers) signers.add(decodeProtectedHeader(access).kid);
    }
  };
  const during = async (work) => {
    let done = false;
    const result = work.finally(() => (done = true));
    for (let round = 0; round < 1000 && !done; round++) await traffic();
    return result;
  };

  // The harder case: no delay, so the new instance signs with keys that the old one has never seen.
  await traffic();
  const listed = await during(keys("rotate --delay 0"));
  assert.deepEqual(listed.map(({ state }) => state), ["verifying", "signing", "verifying", "signing"]);
  pool.push(await instance("refresh"));
  for (let round = 0; round < 5; round++) await traffic();
  assert.deepEqual([...signers], [listed[0].id, listed[1].id]);

  // The routine case: the new keys wait.
  await during(keys("rotate"));
  pool[1] = await instance("refresh");
  for (let round = 0; round < 5; round++) await traffic();
  assert.equal(signers.size, 2);

  const account = await instance("account");
  for (const session of [first, ...sessions]) assert.equal((await account.send("me", session)).status, 200);
  assert.equal((await (await instance("discovery")).send("jwks")).body.keys.length, 3);
});

test("a key retired as leaked stops at once in every new instance", async () => {
  for (const secret of ["access", "refresh"]) {
    const oldest = (await keys("list")).find((key) => key.secret === secret);
    await keys(`retire ${oldest.id} --leaked`);
  }
  assert.equal((await (await instance("logout-all")).send("logout-all", first)).code, "TOKEN_INVALID");
  assert.equal((await (await instance("refresh")).send("refresh", first)).code, "TOKEN_INVALID");
});

test("an import into a stack reuses its connections, and goes on when all of them die", async (t) => {
  const USERS = 200;
  const KILL_AT = 20;
  const rows = Array.from({ length: USERS }, (_, index) => `imported${index}@example.com,`);
  writeFileSync(join(stack.cwd, "users.csv"), ["email,hash", ...rows].join("\n"));
  const relay = await startRelay(t, dynamo.url);
  let pieces = 0;
  relay.onData = () => ++pieces === KILL_AT && setImmediate(() => relay.kill(DEATHS["reset while idle"]));
  const { stderr } = await stack.pawl("users import users.csv", { env: { AWS_ENDPOINT_URL_DYNAMODB: relay.url } });
  assert.doesNotMatch(stderr, /Backing off/);
  assert.ok(pieces > KILL_AT && relay.accepted < pieces / 2, `${relay.accepted} connections carried ${pieces} pieces`);
  assert.equal((await stack.pawl("users list")).stdout.match(/imported\d+@/g).length, USERS);
});

test("a function starts with only what the template gives it, and names what it lacks", async () => {
  const bare = await instance("discovery", { PAWL_TABLE: "", PAWL_REFRESH_SECRET_ARN: "" });
  assert.equal((await bare.send("jwks")).status, 200);
  assert.equal((await (await instance("logout", { PAWL_ACCESS_SECRET_ARN: "" })).send("logout")).status, 200);
  await assert.rejects((await instance("refresh", { PAWL_REFRESH_SECRET_ARN: "missing" })).send("refresh"), /PAWL_REFRESH_SECRET/);
  await assert.rejects((await instance("login", { PAWL_GRACE_SECONDS: "soon" })).send("login"), /PAWL_GRACE_SECONDS/);
});

test("a function whose SSL_CERT_FILE names no file falls back to the system's roots", async () => {
  const env = { SSL_CERT_FILE: "/no/such/file.pem", AWS_ENDPOINT_URL_DYNAMODB: "https://127.0.0.1:9" };
  const refresh = await instance("refresh", env);
  assert.equal((await refresh.send("refresh")).code, "TOKEN_MISSING");
  assert.match(refresh.process.stderr, /SSL_CERT_FILE names no file/);
  assert.doesNotMatch(refresh.process.stderr, /has no root/);
});

test("refresh holds no code for mail, pages, factors, providers or imported passwords", () => {
  const factors = ["otpauth://", "http://www.w3.org/2000/svg", "crispEdges", "webauthn.create", "clientDataJSON", "totp seed encryption", "a domain name, such as example.com"];
  const marks = {
    pages: ["data-setup", "BroadcastChannel", "frame-ancestors"],
    outbox: ["Finish signing up", "STARTTLS", "outbound-emails"],
    account: ["requests for mail from this IP address", "newEmail", ...factors],
    login: ["wp-sha384", "The PBKDF2 hash", "The scrypt hash", "The phpass hash", "The bcrypt hash", "pawlHashKeys", "USER_PASSWORD_AUTH", "the id of an app client"],
    providers: ["providerTrip", "code_challenge_method", "authorization_endpoint", "accounts.google.com", "a URL, or a path on Pawl's origin"],
  };
  const refresh = readFileSync(join(target, "debug/refresh"));
  for (const [owner, texts] of Object.entries(marks)) {
    const binary = readFileSync(join(target, "debug", owner));
    for (const text of texts) assert.deepEqual([binary.includes(text), refresh.includes(text)], [true, false], text);
  }
});

test("refresh holds no code for OAuth but what ends a session's grants", () => {
  const [refresh, oauth, outbox] = ["refresh", "oauth", "outbox"].map((name) => readFileSync(join(target, "debug", name)));
  const ofOAuth = ["OAUTH#CLIENTS", "OAUTH#RESOURCES", "OAUTH#KEYS", "id token key encryption", "creating a grant", "listing consents", "grant_refreshed", "machine_token_issued", "code_verifier", "wrong_user_code", "id_token_hint"];
  for (const text of ofOAuth) assert.deepEqual([oauth.includes(text), refresh.includes(text)], [true, false], text);
  for (const text of ["logout+jwt", "queueing a logout token"]) assert.deepEqual([outbox.includes(text), refresh.includes(text)], [true, false], text);
  for (const text of ["listing grants", "grant_ended"]) assert.ok(refresh.includes(text), text);
});

test("a function holds no other function's handlers", () => {
  const marks = { "logout-all": "Logged out everywhere.", account: "The password is changed, and", admin: "an invited user chooses their own", discovery: "jwks_uri", login: "wrong passwords from this device", oauth: "The device is approved.", refresh: "idempotency-key" };
  for (const name of [...Object.keys(marks), "logout", "authorizer"]) {
    const binary = readFileSync(join(target, "debug", name));
    const held = Object.keys(marks).filter((owner) => binary.includes(marks[owner]));
    assert.deepEqual(held, name in marks ? [name] : [], name);
  }
});

test("only discovery holds the descriptions of routes, and no function holds their declarations", () => {
  for (const name of ["refresh", "login", "account", "admin", "oauth", "pages", "providers", "discovery"]) {
    const binary = readFileSync(join(target, "debug", name));
    for (const text of ["Exchange a refresh token for new tokens", "A JWT after RFC 9068"]) assert.equal(binary.includes(text), name === "discovery", `${name}: ${text}`);
    assert.ok(!binary.includes("PasswordSlash"), name);
  }
});
