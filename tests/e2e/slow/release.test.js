// What was written for the last release, and what it wrote, go on working.

import assert from "node:assert/strict";
import { copyFileSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { generateKeyPair, generateProof } from "dpop";

import { expect, newAccount, updateFromRelease } from "../support/checks.js";
import { deploy, LAST_RELEASED_TEMPLATE } from "../support/deploy.js";
import { newPasskey, totp } from "../support/factors.js";
import { call } from "../support/http.js";
import { AUTHORIZER_REFUSAL, startMiniStack } from "../support/ministack.js";
import { newClient, REDIRECT_URI, siteOfStack } from "../support/oauth-by-hand.js";
import { root, run, temporaryFolder } from "../support/process.js";
import { LAST_RELEASE, RELEASE, overlay, releasedBinaries, releasedSource, workshop } from "../support/release.js";
import { PASSWORD, pawlBinary, startPawl } from "../support/servers.js";

const LIBRARIES = ["pawl-cli", "pawl-client-files", "pawl-core", "pawl-dpop", "pawl-events", "pawl-hashes", "pawl-mail", "pawl-oidc", "pawl-pages-files", "pawl-verify", "pawl-webauthn"];
const SEMVER_CHECKS = "cargo-semver-checks@0.51.0";
const env = { CARGO_TARGET_DIR: join(workshop, "check") };

test("the releases' tests, example and functions compile against today's crates", async () => {
  for (const commit of [RELEASE, LAST_RELEASE]) {
    const cwd = await releasedSource("mixed", commit);
    overlay(cwd, ["Cargo.toml", "Cargo.lock", "shared", "client", "pages", "cli/Cargo.toml", "cli/demo", "cli/src"]);
    await run("cargo", ["check", "--workspace", "--all-targets"], { cwd, env });
  }
});

// The workspace always has `set-password` on, and a program that depends on the core need not.
test("the core compiles with its default features", () => run("cargo", ["check", "--locked", "--package", "pawl-core"], { env }));

test("cargo-semver-checks finds no break", async () => {
  const tools = join(root, ".tools/semver");
  const checker = join(tools, "bin/cargo-semver-checks");
  if (!existsSync(checker)) await run("cargo", ["install", "--locked", "--debug", "--root", tools, SEMVER_CHECKS]);

  const RUSTDOC = join(root, "tests/tools/rustdoc-json");
  const RUSTDOCFLAGS = "--document-private-items --document-hidden-items";
  const documents = temporaryFolder();
  for (const [side, cwd] of Object.entries({ baseline: await releasedSource("baseline", LAST_RELEASE), current: root })) {
    // Both sides write the same files, and cargo would take the other side's for its own.
    rmSync(join(env.CARGO_TARGET_DIR, "doc"), { recursive: true, force: true });
    await run("cargo", ["clean", "--workspace"], { cwd, env });
    await run("cargo", ["doc", "--locked", "--workspace", "--lib", "--no-deps"], { cwd, env: { ...env, RUSTDOC, RUSTDOCFLAGS } });
    for (const name of LIBRARIES) {
      copyFileSync(join(env.CARGO_TARGET_DIR, "doc", `${name.replaceAll("-", "_")}.json`), join(documents, `${side}-${name}`));
    }
  }
  const compare = (name, from, to, status) =>
    run(checker, ["semver-checks", "--release-type=minor", `--baseline-rustdoc=${from}-${name}`, `--current-rustdoc=${to}-${name}`], { cwd: documents, status });
  for (const name of LIBRARIES) await compare(name, "baseline", "current", 0);
  // The other way round, today's new items are gone, which shows that the check can fail.
  assert.match((await compare("pawl-core", "current", "baseline", 100)).stdout, /failure \w+_missing/);
});

/** Runs `work` while `binary` serves the data folder in `cwd`. */
async function serving(binary, cwd, work) {
  const settings = { PAWL_ISSUER: "http://localhost/api/auth", PAWL_FAILURES_PER_EMAIL_AND_ADDRESS: "2", PAWL_GRACE_SECONDS: "0" };
  const server = await startPawl(settings, { binary, cwd });
  const send = (path, options) => call(server.api + path, options);
  const enter = (path, name, password = PASSWORD) => send(path, { json: { email: `${name}@example.com`, password } });
  return work(send, enter).finally(server.stop);
}

/** `value` without the fields that `shape` lacks. A list keeps all its members. */
function cutTo(shape, value) {
  if (!(shape instanceof Object && value instanceof Object)) return value;
  if (Array.isArray(value)) return value.map((member, index) => cutTo(shape[index], member));
  return Object.fromEntries(Object.keys(shape).map((name) => [name, cutTo(shape[name], value[name])]));
}

test("a data folder of the release opens whole, and the release still reads it afterwards", async () => {
  const [released, cwd] = [join(await releasedBinaries(), "pawl"), temporaryFolder()];
  const pawl = async (binary, line) => (await run(binary, line.split(" "), { cwd })).stdout;
  const shown = async (binary) => {
    const lines = ["users list --json", "keys list --json", "sessions list pat@example.com --json"];
    const outputs = [];
    for (const line of lines) outputs.push(JSON.parse(await pawl(binary, line)));
    return outputs.map((list) => list.filter(({ secret }) => secret !== "factor"));
  };

  const hash = "$2b$04$8YDbwaWSK2TAZsddgQnmS.JH/EXPnWTzJCaCt/adL45e81MfAXcie";
  writeFileSync(join(cwd, "users.csv"), `id,email,password_hash,role\n7,kim@example.com,${hash},admin\n8,lou@example.com,${hash},user\n`);
  const old = await serving(released, cwd, async (send, enter) => {
    const [live, spent, ended] = [await enter("/register", "pat"), await enter("/login", "pat"), await enter("/login", "pat")];
    await send("/refresh", spent);
    await send("/logout", ended);
    await enter("/register", "sam");
    for (const guess of ["one guess", "another"]) await enter("/login", "sam", guess);
    for (const line of ["users import users.csv", "users disable lou@example.com", "keys rotate"]) await pawl(released, line);
    return { live, spent, ended };
  });

  const before = await shown(released);
  assert.deepEqual(cutTo(before, await shown(pawlBinary)), before);
  const current = await serving(pawlBinary, cwd, async (send, enter) => {
    assert.equal((await send("/me", { ...old.live, method: "GET" })).status, 200);
    assert.equal((await send("/refresh", old.ended)).code, "SESSION_ENDED");
    assert.equal((await send("/refresh", old.spent)).code, "TOKEN_REUSED");
    assert.equal((await enter("/login", "sam")).code, "RATE_LIMITED");
    assert.equal((await enter("/login", "lou")).code, "INVALID_CREDENTIALS");
    assert.deepEqual((await enter("/login", "kim")).body.user, { id: "7", email: "kim@example.com", role: "admin" });
    return [await send("/refresh", old.live), await enter("/login", "pat"), await enter("/register", "new")];
  });

  await serving(released, cwd, async (send, enter) => {
    for (const session of current) assert.equal((await send("/refresh", session)).status, 200);
    assert.equal((await enter("/login", "new")).status, 200);
  });
});

test("the release lets nobody in who has a factor, and serves the others", async () => {
  const [released, cwd] = [join(await releasedBinaries(), "pawl"), temporaryFolder()];
  const { sessions, secret } = await serving(pawlBinary, cwd, async (send, enter) => {
    const succeed = async (path, options) => {
      const answer = await send(path, options);
      assert.ok(answer.status < 300, `${path} answered ${JSON.stringify(answer.body)}`);
      return answer;
    };
    const verified = async (name) => {
      const session = await enter("/register", name);
      await run(pawlBinary, ["users", "verify", session.body.user.email], { cwd });
      return session;
    };
    const withTotp = async (name) => {
      const { access } = await verified(name);
      const { secret } = (await succeed("/totp", { access })).body;
      return { secret, session: await succeed("/totp/confirm", { access, json: { code: totp(secret) } }) };
    };
    const [app, former] = [await withTotp("app"), await withTotp("former")];
    await succeed("/totp", { ...former.session, method: "DELETE" });
    const [key, undecided, plain] = [await verified("key"), await verified("undecided"), await enter("/register", "plain")];
    await succeed("/passkeys", { ...key, json: newPasskey("http://localhost").create((await succeed("/passkeys/options", key)).body) });
    await succeed("/totp", undecided);
    return { secret: app.secret, sessions: { app: app.session, key, former: await enter("/login", "former"), undecided, plain } };
  });

  await serving(released, cwd, async (send, enter) => {
    for (const [name, session] of Object.entries(sessions)) {
      const answers = [await enter("/login", name), await send("/me", { ...session, method: "GET" }), await send("/refresh", session)];
      const expected = ["app", "key"].includes(name) ? 503 : 200;
      assert.deepEqual(answers.map(({ status }) => status), [expected, expected, expected], name);
      assert.notEqual((await enter("/register", name)).status, 201, name);
    }
  });

  await serving(pawlBinary, cwd, async (send, enter) => {
    const { challenge } = (await enter("/login", "app")).body;
    assert.equal((await send("/login/second-factor", { json: { challenge, code: totp(secret, 1) } })).status, 200);
  });
});

test("the release gives nothing for a bound token, and leaves its session as it is", async () => {
  const [released, cwd, key] = [join(await releasedBinaries(), "pawl"), temporaryFolder(), await generateKeyPair("ES256")];
  const settings = { PAWL_ISSUER: "http://localhost/api/auth" };
  const prove = async (path, json) => {
    const pawl = await startPawl(settings, { cwd });
    const headers = { dpop: await generateProof(key, settings.PAWL_ISSUER + path, "POST") };
    return fetch(pawl.api + path, { method: "POST", headers, body: JSON.stringify(json) }).then((answer) => answer.json()).finally(pawl.stop);
  };
  const { refreshToken, accessToken: access } = await prove("/register", { email: "pat@example.com", password: PASSWORD, transport: "body" });
  await serving(released, cwd, async (send, enter) => {
    assert.equal((await send("/refresh", { json: { refreshToken } })).body.code, "TOKEN_INVALID");
    assert.equal((await send("/me", { method: "GET", access })).status, 503);
    await send("/logout", { json: { refreshToken } });
    assert.equal((await send("/sessions", { method: "GET", access: (await enter("/login", "pat")).access })).status, 503);
  });
  assert.equal((await prove("/refresh", { refreshToken })).tokenType, "Bearer");
});

test("an update of a stack that runs the release's template and binaries signs nobody out", async (t) => {
  const binaries = await releasedBinaries();
  const emulator = await startMiniStack();
  t.after(emulator.stop);
  await updateFromRelease(emulator, { binaries });
});

test("after a rollback, the last release accepts no client's token, and serves the users and their sessions", async (t) => {
  const binaries = await releasedBinaries(LAST_RELEASE);
  const emulator = await startMiniStack();
  t.after(emulator.stop);
  const current = await deploy(emulator, "rolled", { parameters: { Registration: "open", OAuth: "true" } });
  const orders = await deploy(emulator, "orders", { template: "tests/e2e/support/orders.yaml", parameters: { AuthorizerArn: current.outputs.AuthorizerArn } });
  const site = siteOfStack(emulator, current);
  const json = newAccount();
  const session = await expect(current, 201, "POST /register", { json });
  // A logout URI makes Pawl mark the user's item too. Nothing is sent to it.
  const app = await newClient(site, `--redirect-uri ${REDIRECT_URI} --backchannel-logout-uri http://127.0.0.1:9/logout`);
  const { access_token, id_token, refresh_token } = await app.logIn(session);
  assert.equal((await orders.call("GET /orders", { access: access_token })).status, 200);
  const resource = "https://api.example.com";
  await current.pawl(`resources create ${resource} --name Notes`);
  const machine = await (await newClient(site, `--machine --resource ${resource}`)).post(200, "/oauth/token", { grant_type: "client_credentials", resource });

  const released = await deploy(emulator, "rolled", { template: LAST_RELEASED_TEMPLATE, binaries });
  const { paths } = (await expect(released, 200, "GET /openapi.json")).body;
  const guarded = Object.entries(paths).flatMap(([path, methods]) => Object.keys(methods).filter((method) => methods[method].security?.length).map((method) => `${method.toUpperCase()} /api/auth${path.replace(/\{\w+\}/g, "0".repeat(32))}`));
  assert.ok(guarded.includes("GET /api/auth/me") && guarded.length > 15, guarded.join());
  for (const token of [access_token, id_token, refresh_token, machine.access_token]) {
    assert.equal((await orders.call("GET /orders", { access: token })).status, AUTHORIZER_REFUSAL);
    await expect(released, "TOKEN_INVALID", "POST /refresh", { refresh: token });
  }
  for (const line of guarded) {
    const outcome = (access) => released.call(line, { access }).then(({ status, code }) => [status, code]);
    const forged = await outcome("forged");
    for (const token of [access_token, id_token, machine.access_token]) assert.deepEqual(await outcome(token), forged, line);
  }

  const renewed = await expect(released, 200, "POST /refresh", session);
  assert.equal((await expect(released, 200, "GET /sessions", renewed)).body.sessions.length, 1);
  assert.equal((await orders.call("GET /orders", renewed)).status, 200);
  await expect(released, 200, "POST /logout", renewed);
  await expect(released, "SESSION_ENDED", "GET /me", renewed);
  await expect(released, 200, "POST /logout-all", await expect(released, 200, "POST /login", { json }));
});
