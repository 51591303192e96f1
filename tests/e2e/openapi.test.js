// Other people's tools hold `pawl serve` to the OpenAPI document that it serves.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";

import * as journeys from "./support/openapi-journeys.js";
import * as oauthJourneys from "./support/openapi-oauth-journeys.js";
import { recorder, script, startDescribedPawl, tool } from "./support/openapi.js";

const unreached = (pawl, calls) => [...pawl.operations.keys()].filter((id) => !calls.some(({ operation }) => operation === id));

// Schemathesis keeps one core busy, and the other tests run beside it.
describe("the OpenAPI document", { concurrency: 2 }, () => {
  test("Schemathesis runs every operation, and gets no 5xx and no answer outside the document", async (t) => {
    // Or most requests would end at a 429.
    const pawl = await startDescribedPawl(t, { PAWL_FAILURES_PER_ADDRESS: "0", PAWL_REGISTRATIONS_PER_ADDRESS: "0", PAWL_MAILS_PER_ADDRESS: "0" });
    const env = { SCHEMATHESIS_HOOKS: script("hooks.py") };
    // Given the document's URL, it would leave that route out.
    writeFileSync(join(pawl.cwd, "document.json"), JSON.stringify(pawl.document));
    await tool(pawl, "schemathesis", ["--config-file", script("schemathesis.toml"), "run", "document.json", "--url", pawl.api], { env });

    const answers = readFileSync(join(pawl.cwd, "answers.jsonl"), "utf8").trim().split("\n").map((line) => JSON.parse(line));
    assert.deepEqual(unreached(pawl, answers), []);
    // No guard refuses the hooks' credentials. At a refresh, a generated token in the body outranks them.
    const stopped = answers.filter(({ operation, code }) => /^(TOKEN_|SESSION_ENDED|FEATURE_OFF)/.test(code) && operation !== "refresh");
    assert.deepEqual(stopped, []);
    const successes = answers.filter(({ status }) => status < 400);
    const neverSucceeded = unreached(pawl, successes);
    for (const id of ["refresh", "endSession", "updateUser", "createUserSession", "linkProvider", "authorize", "introspectToken"]) {
      assert.ok(!neverSucceeded.includes(id), id);
    }
    t.diagnostic(`${answers.length} requests to ${pawl.operations.size} operations, with a success at all but ${neverSucceeded.length}`);
  });

  test("openapi-spec-validator accepts it", async (t) => {
    const pawl = await startDescribedPawl(t);
    const { stdout } = await tool(pawl, "openapi-spec-validator", ["--schema", "3.1", "-"], { input: JSON.stringify(pawl.document) });
    assert.match(stdout, /OK/);
  });

  test("every operation's real success fits it, and a new field, code or status would not", async (t) => {
    const pawl = await startDescribedPawl(t);
    const { send, exchanges } = recorder(pawl);
    for (const journey of Object.values({ ...journeys, ...oauthJourneys })) await journey(send, pawl);
    assert.deepEqual(unreached(pawl, exchanges.filter(({ answer }) => answer.status < 400)), []);

    const faults = async (recorded) => (await tool(pawl, "python", [script("check_exchanges.py")], { input: JSON.stringify([pawl.document, recorded]) })).stdout;
    assert.equal(await faults(exchanges), "");

    const [shown, refused] = structuredClone(exchanges.filter(({ operation }) => operation === "getMe"));
    shown.answer.body.user.surprise = true;
    refused.answer.body.code = "TOKEN_REUSED";
    const teapot = { ...shown, answer: { status: 418 } };
    assert.match(await faults([shown, refused, teapot]), /^getMe 200: .*surprise.*\ngetMe 401: .*TOKEN_REUSED.*\ngetMe 418: .*status/);
  });

  test("a client that openapi-python-client makes from it logs in, refreshes and creates a user", async (t) => {
    const pawl = await startDescribedPawl(t);
    // Its hooks only format the code.
    writeFileSync(join(pawl.cwd, "generator.json"), JSON.stringify({ post_hooks: [] }));
    const options = ["--url", pawl.documentUrl, "--config", "generator.json", "--meta", "none", "--output-path", "pawl_api", "--fail-on-warning"];
    await tool(pawl, "openapi-python-client", ["generate", ...options]);
    assert.equal((await tool(pawl, "python", [script("use_client.py")])).stdout, "kim@example.com lee@example.com\n");
  });
});
