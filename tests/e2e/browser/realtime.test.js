// The recipes of docs/guides/realtime.md, as they are printed.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";

import { decodeJwt } from "jose";
import { WebSocketServer } from "ws";

import { newProfile, PAT, until } from "../support/browser.js";
import { codeBlock, runCode } from "../support/docs.js";
import { call, event } from "../support/http.js";
import { Lambda } from "../support/lambda.js";
import { run } from "../support/process.js";
import { secrets, startDynamoDbLocal, startPawl } from "../support/servers.js";

const block = (mark) => codeBlock("docs/guides/realtime.md", mark);
const SHORT_TOKENS = { PAWL_ACCESS_TTL_SECONDS: "2" };
const runHere = (marks, given, result) => runCode(marks.map(block).join(""), given, result);

/** A server with a blank page at `/`. Its `stream` answers any other path. */
async function startSite(t) {
  const site = { stream: (request, response) => response.writeHead(404).end() };
  site.server = createServer((request, response) =>
    request.url === "/" ? response.setHeader("content-type", "text/html").end("<title>App</title>") : site.stream(request, response));
  await once(site.server.listen(0, "127.0.0.1"), "listening");
  t.after(() => site.server.close().closeAllConnections());
  return Object.assign(site, { url: `http://127.0.0.1:${site.server.address().port}` });
}

/** An app's server, a Pawl beside it, and a tab of the app in which Pat has signed up. */
async function setUp(t, settings) {
  const app = await startSite(t);
  app.settings = { PAWL_ALLOWED_ORIGINS: app.url, ...settings };
  app.pawl = await startPawl(app.settings);
  t.after(app.pawl.stop);
  app.profile = await newProfile(t);
  app.page = await app.profile.newPage();
  await app.page.goto(app.url);
  app.userId = await app.page.evaluate(async ([url, pat]) => {
    globalThis.auth = (await import(`${url}/client/index.js`)).createClient({ baseUrl: `${url}/api/auth` });
    return (await auth.register(pat)).id;
  }, [app.pawl.url, PAT]);
  return app;
}

/** Runs a recipe in the tab. `ended` is its loop's promise. The result gives the messages so far. */
async function follow(page, mark, url) {
  const code = block("function stayConnected").replace("export ", "") + block(mark).replace("stayConnected(", "globalThis.ended = $&");
  await page.evaluate(([code, url]) => {
    globalThis.shown = [];
    new Function("auth", "url", "show", code)(auth, url, (data) => globalThis.shown.push(data));
  }, [code, url]);
  return () => page.evaluate(() => globalThis.shown);
}

/** Whether a handshake is accepted. */
const opens = (page, url, protocols) => page.evaluate(([url, protocols]) => new Promise((resolve) => {
  const socket = new WebSocket(url.replace("http", "ws"), protocols);
  socket.onopen = () => (socket.close(), resolve(true));
  socket.onerror = () => resolve(false);
}), [url, protocols]);

test("a WebSocket comes back with a new token after the old one expires, and closes at a logout", async (t) => {
  const app = await setUp(t, SHORT_TOKENS);
  const sockets = await runHere(["createRemoteJWKSet", "WebSocketServer"], { server: app.server, issuer: app.pawl.api }, "sockets");
  const offers = [];
  app.server.on("upgrade", ({ headers }) => offers.push(headers["sec-websocket-protocol"].split(", ")));
  const shown = await follow(app.page, "new WebSocket(", `${app.url}/live`);
  await until(async () => (await shown()).length >= 2);
  assert.deepEqual((await shown()).slice(0, 2), Array(2).fill(`Hello, ${app.userId}`));
  assert.notDeepEqual(offers.at(-1), offers[0]);
  for (const refused of [offers[0], ["orders"], ["orders", "pawl.bearer.a.b.c"]]) assert.equal(await opens(app.page, app.url, refused), false);

  await app.page.evaluate(() => auth.logout().then(() => globalThis.ended));
  await until(() => sockets.clients.size === 0);
});

test("an EventSource goes on where it was after the cookie expires, until the session is ended elsewhere", async (t) => {
  const app = await setUp(t, { ...SHORT_TOKENS, PAWL_ACCESS_COOKIE: "true" });
  app.stream = await runHere(["createRemoteJWKSet", "streamOrders"], { issuer: app.pawl.api, cookieName: "accessToken" }, "streamOrders");
  const shown = await follow(app.page, "new EventSource(", `${app.url}/stream`);
  await until(async () => (await shown()).length >= 2);
  assert.deepEqual((await shown()).slice(0, 2), [1, 2].map((number) => `Event ${number} for ${app.userId}`));

  const { access } = await call(`${app.pawl.api}/login`, { json: PAT });
  assert.equal((await call(`${app.pawl.api}/logout-all`, { access })).status, 200);
  for (const cookie of ["", "accessToken=a.b.c", `accessToken=${access}; accessToken=${access}`]) {
    assert.equal((await fetch(`${app.url}/stream`, { headers: { cookie } })).status, 401);
  }
  await app.page.evaluate(() => globalThis.ended);
  assert.equal(await app.page.evaluate(() => auth.getState().status), "signedOut");
});

test("the authorizer takes Chromium's handshake by subprotocol or by cookie, and none of a sibling's", async (t) => {
  const dynamo = await startDynamoDbLocal();
  t.after(dynamo.stop);
  const cookie = { PAWL_ACCESS_COOKIE: "true", PAWL_COOKIE_SECURE: "false" };
  const app = await setUp(t, { ...secrets, ...cookie, PAWL_TABLE: "pawl", AWS_ENDPOINT_URL_DYNAMODB: dynamo.url });
  const authorizer = await Lambda.start("authorizer", { ...app.settings, PAWL_ISSUER: app.pawl.api });
  t.after(authorizer.stop);
  const connections = new Map();
  const onConnect = await runHere(["onConnect"], { connections }, "onConnect");

  // What API Gateway does with a handshake, on an origin of its own.
  const [{ server, url }, effects] = [await startSite(t), []];
  server.on("upgrade", async (request, socket, head) => {
    const { policyDocument, context } = await authorizer.invoke({ ...event("authorizer-connect"), headers: request.headers, multiValueHeaders: null }).catch(() => ({}));
    effects.push(policyDocument?.Statement[0].Effect ?? "Unauthorized");
    if (effects.at(-1) !== "Allow") return socket.end("HTTP/1.1 403 Forbidden\r\n\r\n");
    const { headers } = await onConnect({ requestContext: { connectionId: effects.length, authorizer: context } });
    new WebSocketServer({ noServer: true, handleProtocols: () => headers["Sec-WebSocket-Protocol"] }).handleUpgrade(request, socket, head, () => {});
  });

  // Cookies know no ports, so this page is to the browser what a sibling subdomain's is.
  const sibling = await app.profile.newPage();
  await sibling.goto((await startSite(t)).url);

  const token = await app.page.evaluate(() => auth.tokenFor("/"));
  assert.equal(await opens(app.page, url, ["orders"]), true);
  assert.equal(await opens(sibling, url, ["orders"]), false);
  assert.equal(await opens(sibling, url, ["orders", `pawl.bearer.${token}`]), true);
  await app.page.evaluate(() => auth.logout());
  assert.equal(await opens(app.page, url, ["orders", `pawl.bearer.${token}`]), false);
  assert.deepEqual(effects, ["Allow", "Deny", "Allow", "Unauthorized"]);
  assert.deepEqual(connections.get(3), { userId: app.userId, expiresAt: decodeJwt(token).exp * 1000 });
});

test("cfn-lint has no finding in the authorizer of a WebSocket API", async () => {
  const input = `
Parameters: { AuthorizerArn: { Type: String }, Api: { Type: String }, ConnectIntegration: { Type: String } }
Resources:
${block("ApiGatewayV2::Authorizer").replace(/^(?=.)/gm, "  ")}`;
  assert.equal((await run("cfn-lint", [], { input })).stdout, "");
});
