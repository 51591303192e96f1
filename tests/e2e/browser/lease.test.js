// Tabs without Web Locks, which take turns through a lease in IndexedDB. The grace is 0, so a used cookie would end the session.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { bundle, releasedClient } from "../support/browser-bundle.js";
import { held, next, PAT, SAM, setUp, shiftClock, until } from "../support/browser.js";

const CLIENT = bundle('export * from "./client/src/index.js";');

/** The email of the user that `refresh` resolves to, null, or the code of its error. */
const refresh = (tab) => tab.evaluate(() => auth.refresh().then((user) => user && user.email, ({ code }) => code));

/** Loads the app as Safari 15.0 would, without Web Locks or `BroadcastChannel`. */
async function load(app, page, options = {}, client = CLIENT) {
  await page.goto(`${app.url}/app`);
  await page.addScriptTag({ content: client });
  await page.evaluate((options) => {
    delete Navigator.prototype.locks;
    delete globalThis.BroadcastChannel;
    globalThis.auth = pawl.createClient(options);
  }, options);
  return page;
}

/** Signs Pat in, in `tab`. Then `slow` refreshes, and its reply is held once Pawl has given it. */
async function withHeldReply(t, slowOptions, prepareSlow = () => {}) {
  const app = await setUp(t);
  const tab = await load(app, await app.profile.newPage());
  const slow = await load(app, await app.profile.newPage(), slowOptions);
  await tab.evaluate((pat) => auth.register(pat), PAT);
  await slow.evaluate(prepareSlow);
  const reply = held();
  app.requests.length = 0;
  app.fault = next("/refresh", reply);
  await slow.evaluate(() => void (globalThis.restoring = auth.restore()));
  await until(() => app.to("/refresh")[0]?.status);
  return { app, tab, slow, reply };
}

for (const [name, action, email] of [
  ["two refreshes", () => auth.refresh().then(() => auth.refresh()), PAT.email],
  ["a login", (sam) => auth.register(sam), SAM.email],
]) {
  test(`without Web Locks, a delayed reply does not restore its cookie after ${name} in another tab`, async (t) => {
    const { tab, slow, reply } = await withHeldReply(t);
    const acting = tab.evaluate(action, SAM);
    await Promise.race([acting, sleep(1500)]);
    reply.release();
    await Promise.all([acting, slow.evaluate(() => globalThis.restoring)]);
    assert.equal(await refresh(tab), email);
  });
}

for (const hours of [0, -8]) {
  test(`without Web Locks, a frozen tab delays a tab whose clock is off by ${hours} hours only for its timeout`, async (t) => {
    const dropLongTimers = () => {
      const original = setTimeout;
      globalThis.setTimeout = (run, ms) => (ms > 1000 ? 0 : original(run, ms));
    };
    const { app, tab } = await withHeldReply(t, { timeoutMs: 2000 }, dropLongTimers);
    await shiftClock(tab, hours);
    assert.equal(await refresh(tab), PAT.email);
    const [first, second] = app.to("/refresh");
    assert.ok(second.at - first.at > 1000 && second.at - first.at < 5000);
    assert.equal(second.headers["idempotency-key"], first.headers["idempotency-key"]);
  });
}

test("without Web Locks, a page that leaves in the middle of a refresh does not delay the next page", async (t) => {
  const { app, slow } = await withHeldReply(t, { timeoutMs: 60_000 });
  assert.equal(await refresh(await load(app, slow)), PAT.email);
  const [first, second] = app.to("/refresh");
  assert.ok(second.at - first.at < 5000);
});

test("without Web Locks, a tab of the last release works beside a tab that holds the lease", async (t) => {
  const { app, tab, slow, reply } = await withHeldReply(t);
  const old = await load(app, await app.profile.newPage(), {}, await releasedClient());
  assert.equal(await old.evaluate(async () => (await auth.restore()).email), PAT.email);
  reply.release();
  await slow.evaluate(() => globalThis.restoring);
  assert.equal(await refresh(tab), PAT.email);
  assert.ok(await old.evaluate(async () => auth.tokenFor("/", await auth.tokenFor("/"))));
  assert.deepEqual(app.to("/refresh").map(({ status }) => status), [200, 200, 200, 200]);
});

test("without Web Locks, a tab whose IndexedDB fails while it waits still waits for the holder", async (t) => {
  const { app, tab, slow, reply } = await withHeldReply(t);
  const refreshing = refresh(tab);
  await sleep(300);
  await tab.evaluate(() => {
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = () => {
      throw new DOMException("The database is closing.", "InvalidStateError");
    };
    setTimeout(() => (IDBDatabase.prototype.transaction = transaction), 300);
  });
  await sleep(700);
  assert.equal(app.to("/refresh").length, 1);
  reply.release();
  await slow.evaluate(() => globalThis.restoring);
  assert.equal(await refreshing, PAT.email);
});

test("without Web Locks, a logout's delayed reply does not delete the cookie of another tab's login", async (t) => {
  const app = await setUp(t);
  const tab = await load(app, await app.profile.newPage());
  const leaving = await load(app, await app.profile.newPage());
  await leaving.evaluate((pat) => auth.register(pat), PAT);
  const reply = held();
  app.fault = next("/logout", reply);
  const loggingOut = leaving.evaluate(() => auth.logout());
  await until(() => app.to("/logout")[0]?.status);
  const registering = tab.evaluate((sam) => auth.register(sam), SAM);
  await Promise.race([registering, sleep(1000)]);
  reply.release();
  await Promise.all([loggingOut, registering]);
  assert.equal(await refresh(tab), SAM.email);
});
