// The real binaries read exactly the settings that the template gives them. `./generate` wrote those
// lines from the lists of sections, so this checks that each binary uses its own list.
// The system tests check the tables, secrets and switches.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { run, target } from "./support/process.js";
import { ofType, readTemplate } from "./support/sam.js";

const CHECKING_REFRESH_TOKENS = ["account", "oauth", "refresh"];
/** Every function checks these, but only some use them. `clippy.toml` keeps other code from reading them. */
const ONLY_FOR = { PAWL_GRACE_SECONDS: CHECKING_REFRESH_TOKENS, PAWL_REUSE_REVOKES: CHECKING_REFRESH_TOKENS, PAWL_REFRESHES_PER_MINUTE: ["refresh"] };
/** These only style an error page, so the function starts with a bad value, and this test cannot see it read them. */
const TOLERATED = { oauth: ["PAWL_LANGUAGES", "PAWL_LOGO_URL"] };
/** No setting accepts this value. */
const BAD = "\u0007; ".repeat(100);
/** A function reads this variable after its other settings, and before it sends anything. */
const LAST = "PAWL_OUTBOX_TABLE";

const template = await readTemplate("template.yaml");
const functions = ofType(template, "AWS::Serverless::Function").map(([, { Metadata, Properties }]) => [Metadata.BuildProperties.Binary, Properties]);
const settingsOf = ({ Environment }) => Object.keys(Environment.Variables).filter((name) => Environment.Variables[name] !== "" && /^PAWL_(?!ISSUER|MAIL_FROM|EVENT_BUS|.*(TABLE|ARN|SECRET)$)/.test(name));
const shared = settingsOf(template.Globals.Function);
const own = [...new Set(functions.flatMap(([, properties]) => settingsOf(properties)))];

/** Returns the `candidates` that a binary reads. Each run finds one, because the binary names the first bad value and stops. */
async function readBy(binary, candidates) {
  const bad = Object.fromEntries([...candidates, LAST].map((name) => [name, BAD]));
  const { stdout, stderr } = await run(join(target, "debug", binary), [], { env: { PAWL_ISSUER: "https://example.com/api/auth", PAWL_TABLE: "pawl", ...bad }, status: 1 });
  const [named] = (stdout + stderr).match(/PAWL_\w+/);
  if (named === LAST) return [];
  assert.ok(candidates.includes(named), stdout + stderr);
  return [named, ...(await readBy(binary, candidates.filter((name) => name !== named)))];
}

test("the function that does the least reads all that every function is given", async () => {
  assert.deepEqual((await readBy("discovery", shared)).sort(), shared.toSorted());
});

for (const [binary, properties] of functions) {
  test(`${binary} is given the other settings that it reads`, async () => {
    const isUsed = (name) => ONLY_FOR[name]?.includes(binary) ?? true;
    assert.deepEqual(settingsOf(properties).sort(), (await readBy(binary, own)).filter(isUsed).concat(TOLERATED[binary] ?? []).sort());
  });
}

test("only the outbox goes without the allowed origins", () => {
  assert.deepEqual(functions.filter(([, { Environment }]) => "PAWL_ALLOWED_ORIGINS" in Environment.Variables).map(([binary]) => binary), ["outbox"]);
});

test("no function holds the descriptions of the settings", () => {
  const description = template.Parameters.EmailLogin.Description;
  for (const [binary] of functions) assert.ok(!readFileSync(join(target, "debug", binary)).includes(description), binary);
});
