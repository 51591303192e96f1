import assert from "node:assert/strict";
import { test } from "node:test";

import { run } from "./support/process.js";
import { startDynamoDbLocal } from "./support/servers.js";

test("the system tests pass on Amazon's DynamoDB Local", async (t) => {
  const dynamo = await startDynamoDbLocal();
  t.after(dynamo.stop);
  // These take long, and are about the rules, the limits, the proxy or the template.
  const skips = ["of_the_model", "every_way_in_gets", "gets_500_device_codes", "gives_1000_grants", "faults::", "template::"].flatMap((name) => ["--skip", name]);
  const { stdout } = await run("cargo", ["test", "--locked", "--test", "system", "--", ...skips], { env: { PAWL_TEST_DYNAMODB: dynamo.url } });
  const summary = stdout.match(/test result: ok\. [1-9]\d* passed; 0 failed; 0 ignored/);
  assert.ok(summary, stdout);
  t.diagnostic(summary[0]);
});
