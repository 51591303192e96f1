// oauth2-proxy in front of an app that knows nothing of logins. It comes from conda-forge, so this needs `micromamba`.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { signUp } from "../support/browser-factors.js";
import { newVisitor } from "../support/browser-pages.js";
import { SAM, until } from "../support/browser.js";
import { createClient, startApp, startProvider } from "../support/oauth.js";
import { root, run, startServer } from "../support/process.js";

const VERSION = "7.15.1";

async function install() {
  const folder = join(root, `.tools/oauth2-proxy-${VERSION}`);
  const program = join(folder, "bin/oauth2-proxy");
  if (!existsSync(program)) await run("micromamba", ["create", "--yes", "--prefix", folder, "--channel", "conda-forge", `oauth2-proxy=${VERSION}`]);
  return program;
}

test("oauth2-proxy logs in, refreshes in parallel and logs out", async (t) => {
  const pawl = await startProvider(t);
  await signUp(pawl, SAM);
  const command = "pawl clients create Wiki --redirect-uri http://localhost/oauth2/callback --post-logout-redirect-uri http://localhost/bye";
  const { issuer, id, secret } = await createClient(pawl, command);
  const upstream = await startApp(t, "127.0.0.1", ({ url, headers }) =>
    new Response(url.endsWith("/token") ? headers.get("x-forwarded-access-token") : `Wiki has ${headers.get("x-forwarded-email") ?? "nobody"}`));
  const flags = (port) => [
    ...["--provider=oidc", `--oidc-issuer-url=${issuer}`, `--client-id=${id}`, `--client-secret=${secret}`, "--code-challenge-method=S256"],
    ...[`--http-address=127.0.0.1:${port}`, `--redirect-url=http://localhost:${port}/oauth2/callback`, `--upstream=${upstream}`],
    ...[`--cookie-secret=${randomBytes(16).toString("hex")}`, "--cookie-secure=false", "--cookie-refresh=1s", "--pass-access-token"],
    ...["--email-domain=*", "--skip-provider-button", "--skip-auth-route=^/bye$", `--whitelist-domain=${new URL(issuer).host}`],
  ];
  const proxy = await startServer(await install(), flags, { env: { no_proxy: "*" } });
  t.after(proxy.stop);
  const app = `http://localhost:${proxy.port}`;

  const sam = await newVisitor(t, pawl);
  await sam.open(app, "New here?");
  await sam.logIn(SAM, `Wiki has ${SAM.email}`);

  const tokens = () => sam.page.evaluate(() => Promise.all(Array.from({ length: 5 }, async () => (await fetch("/token")).text())));
  const [first] = await tokens();
  let later;
  await until(async () => !(later = await tokens()).includes(first));
  for (const token of later) assert.equal((await fetch(`${issuer}/oauth/userinfo`, { headers: { authorization: `Bearer ${token}` } })).status, 200);

  const logout = `${issuer}/oauth/logout?id_token_hint={id_token}&post_logout_redirect_uri=${app}/bye`;
  await sam.open(`${app}/oauth2/sign_out?rd=${encodeURIComponent(logout)}`, "Wiki has nobody");
  await sam.open(app, "New here?");
});
