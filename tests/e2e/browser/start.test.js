// docs/guides/start.md, with its own commands and its own page, on free ports. It needs Chromium's virtual authenticator.

import assert from "node:assert/strict";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { plugIn } from "../support/browser-factors.js";
import { newVisitor } from "../support/browser-pages.js";
import { AT_PROVIDER, oidcProvider } from "../support/browser-providers.js";
import { PAT, SAM } from "../support/browser.js";
import { codeBlock } from "../support/docs.js";
import { freePort, root, run, startServer, temporaryFolder } from "../support/process.js";
import { readTemplate } from "../support/sam.js";
import { pawlBinary } from "../support/servers.js";

test("the guide leads to an app with sign-up, a passkey and a provider", async (t) => {
  const [ports, cwd] = [{ 3000: await freePort(), 8000: await freePort() }, join(temporaryFolder(), "clone")];
  const block = (mark) =>
    codeBlock("docs/guides/start.md", mark)
      .replace(/cargo run -- (serve|providers check)/g, `${pawlBinary} $1 --port 3000`)
      .replace(/\b(3000|8000)\b/g, (port) => ports[port]);
  const serve = async (script, port) => {
    const server = await startServer("sh", () => ["-e", "-c", script], { cwd, port });
    t.after(server.stop);
    return server;
  };
  mkdirSync(cwd);
  symlinkSync(join(root, "client"), join(cwd, "client"));
  const first = await serve(block("PAWL_ISSUER"), ports[3000]);
  await run("sh", ["-e", "-c", block("mkdir")], { cwd });
  writeFileSync(join(cwd, "../my-app/index.html"), block("<title>"));
  await serve(block("http.server"), ports[8000]);

  const [url, app] = [`http://localhost:${ports[3000]}`, `http://localhost:${ports[8000]}`];
  const pawl = { url, api: `${url}/api/auth` };
  const pat = await newVisitor(t, pawl);
  // The virtual authenticator would pick from the autofill at once.
  await pat.page.addInitScript(() => (PublicKeyCredential.isConditionalMediationAvailable = async () => false));
  await plugIn(pat.page);
  await pat.open(app, "Nobody is signed in");
  await pat.press("Log in", "New here?");
  await pat.press("Create an account", "Create your account");
  await pat.fill({ Email: PAT.email });
  await pat.press("Email me a link", "Check your email");
  await pat.followMail("Choose a password");
  await pat.fill({ "New password": PAT.password });
  await pat.press("Create account", `Hello, ${PAT.email}`);

  await pat.press("Account", "This device");
  await pat.press("Add a passkey", "Name (optional)");
  await pat.press("Create passkey", "is added");
  await pat.open(app, "Hello");
  await pat.press("Log out", "Nobody is signed in");
  await pat.press("Log in", "New here?");
  await pat.press("Log in with a passkey", `Hello, ${PAT.email}`);

  const globex = await oidcProvider(t);
  await globex.admit(pawl);
  writeFileSync(join(cwd, "../providers.json"), globex.settings.PAWL_PROVIDERS);
  await first.stop();
  await serve(block("PAWL_ISSUER").match(/^export .*\n/gm).join("") + block("PAWL_PROVIDERS_FILE"), ports[3000]);
  await pat.open(app, `Hello, ${PAT.email}`);
  await pat.press("Log out", "Nobody is signed in");
  await pat.press("Log in", "Continue with Globex");
  await pat.press("Continue with Globex", AT_PROVIDER);
  await pat.fill({ Address: SAM.email });
  await pat.press("Allow", `Hello, ${SAM.email}`);
});

test("the guide's deploy names only parameters that the template has", async () => {
  const { Parameters } = await readTemplate("template.yaml");
  const names = codeBlock("docs/guides/start.md", "sam deploy").match(/\w+(?==)/g);
  assert.deepEqual(names.filter((name) => name in Parameters), names);
});
