// An API that is a resource checks clients' scopes, as the manual shows it.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { clientCredentialsGrant } from "openid-client";

import { codeBlock } from "./support/docs.js";
import { createClient, discover, PatsBrowser, shell, startProvider } from "./support/oauth.js";
import { root, run } from "./support/process.js";

const NOTES = "https://notes.example.com";
const redirect_uri = "http://localhost:4000/callback";
const block = (mark) => codeBlock("docs/guides/protect.md", mark).replace('"pawl"', `"${NOTES}"`);

test("jose and PyJWT allow a first-party client its own scope, and a machine none", async (t) => {
  const pawl = await startProvider(t);
  await shell(pawl, block("pawl resources create"));
  const app = await discover(await createClient(pawl, `pawl clients create Notes --redirect-uri ${redirect_uri}`));
  const machine = await discover(await createClient(pawl, `pawl clients create Backup --machine --resource ${NOTES}`));
  const ofUser = await new PatsBrowser(pawl).logIn(app, { redirect_uri, scope: "openid notes:read" });
  const ofMachine = await clientCredentialsGrant(machine, { scope: "notes:read" });

  const given = (token) => `issuer = "${pawl.api}"; token = "${token}";\n`;
  const inNode = (token) => {
    const code = `let issuer, token; ${given(token)}${block("jwtVerify")}${block("function allows")}`;
    return run("node", ["--input-type=module", "-e", `${code}console.log(allows(payload, "notes:read"), allows(payload, "notes"))`]);
  };
  const inPython = (token) => {
    const code = `${given(token)}${block("PyJWKClient")}${block("def allows")}`;
    return run(join(root, ".tools/moto/bin/python"), ["-c", `${code}print(allows(claims, "notes:read"), allows(claims, "notes"))`]);
  };
  for (const check of [inNode, inPython]) {
    assert.match((await check(ofUser.access_token)).stdout, /^true false$/im);
    assert.match((await check(ofMachine.access_token)).stdout, /^false false$/im);
    await assert.rejects(check(ofUser.id_token), /"typ" JWT header|InvalidAudienceError/);
  }
});
