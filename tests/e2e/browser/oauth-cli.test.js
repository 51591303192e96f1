// The tools of docs/guides/oauth-cli.md, as they are printed.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import * as oidc from "openid-client";

import { newVisitor } from "../support/browser-pages.js";
import { PAT, until } from "../support/browser.js";
import { runCode } from "../support/docs.js";
import { createClient, guideBlock, startProvider } from "../support/oauth.js";

/** Starts a tool that logs in, refreshes and logs out. `act` is what Pat does about its first line. */
async function useTool(t, flag, login, act) {
  const pawl = await startProvider(t);
  const client = await createClient(pawl, guideBlock("oauth-cli", flag));
  const code = ["oidc.discovery", login, "refreshTokenGrant", "tokenRevocation"].map((mark) => guideBlock("oauth-cli", mark, client)).join("");
  const lines = [];
  const tool = runCode(code, { console: { log: (line) => lines.push(line) } }, "{ config, fresh }");
  const person = until(() => lines.length > 0).then(async () => act(await newVisitor(t, pawl), lines[0].split(" ")));
  const [{ config, fresh }] = await Promise.all([tool, person]);
  assert.equal(lines[1], `Logged in as ${PAT.email}`);
  await assert.rejects(oidc.refreshTokenGrant(config, fresh.refresh_token), { error: "invalid_grant" });
}

// The device waits five seconds before each poll.
describe("a command-line tool logs in, refreshes and logs out", { concurrency: true }, () => {
  test("by the device flow", (t) =>
    useTool(t, "--device", "initiateDeviceAuthorization", async (pat, words) => {
      await pat.open(words[1], "New here?");
      await pat.logIn(PAT, "Connect a device");
      await pat.fill({ Code: words.at(-1) });
      await pat.press("Continue", "Connect Shop CLI?");
      await pat.press("Allow", "Your device is connected");
    }));

  test("by a loopback redirect", (t) =>
    useTool(t, "--native", "createServer", async (pat, words) => {
      await pat.open(words[1], "New here?");
      await pat.logIn(PAT, "You can close this tab.");
    }));
});
