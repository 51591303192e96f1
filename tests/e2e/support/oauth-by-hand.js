// An OAuth client that is written by hand. No library can reach the emulated gateway, whose host does not resolve.

import assert from "node:assert/strict";
import { createHash, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

import { eventually } from "./checks.js";
import { credentials } from "./http.js";

export const REDIRECT_URI = "https://notes.example.com/callback";
export const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";

/**
 * A Pawl, as `newClient` needs it.
 *
 * @typedef {object} Site
 * @property {(path: string, request: object) => Promise<{ status: number, headers: object, text: string }>} send
 * @property {(line: string) => Promise<{ stdout: string }>} pawl Runs a command.
 */

/** @returns {Site} */
export const siteOfStack = (emulator, stack) => ({ send: (path, request) => emulator.gateway(stack.resources.Api, path, request), pawl: stack.pawl });

/**
 * Registers a client with these flags of `pawl clients create`.
 *
 * @param {Site} site
 */
export async function newClient(site, flags) {
  const { client_id, client_secret } = JSON.parse((await site.pawl(`clients create Notes ${flags} --json`)).stdout);

  /** Posts a form with the client's credentials, and fails unless the answer has the `expected` status or error. */
  async function post(expected, path, fields) {
    const body = String(new URLSearchParams({ client_id, ...(client_secret && { client_secret }), ...fields }));
    const answer = await site.send(`/api/auth${path}`, { method: "POST", headers: { "content-type": "application/x-www-form-urlencoded" }, body });
    const json = JSON.parse(answer.text);
    assert.equal(json.error ?? answer.status, expected, `${path} answered ${answer.text}`);
    return json;
  }

  return {
    id: client_id,
    post,
    refresh: (expected, { refresh_token }) => post(expected, "/oauth/token", { grant_type: "refresh_token", refresh_token }),

    /** Runs the code flow with PKCE in a browser that has this session, and returns the tokens. */
    async logIn({ refresh }) {
      const code_verifier = randomUUID() + randomUUID();
      const code_challenge = createHash("sha256").update(code_verifier).digest("base64url");
      const query = new URLSearchParams({ client_id, redirect_uri: REDIRECT_URI, response_type: "code", scope: "openid email", nonce: "once", code_challenge, code_challenge_method: "S256" });
      const { headers } = await site.send(`/api/auth/oauth/authorize?${query}`, { method: "GET", headers: credentials({ refresh }) });
      const code = new URL(headers.location).searchParams.get("code");
      assert.ok(code, headers.location);
      return post(200, "/oauth/token", { grant_type: "authorization_code", code, code_verifier, redirect_uri: REDIRECT_URI });
    },
  };
}

/** Starts an app's back-channel logout URI. It answers with `status`, or never if that is null. */
export async function startLogoutReceiver() {
  const server = createServer(async (request, response) => {
    const { status } = receiver;
    receiver.calls.push({ token: new URLSearchParams(await text(request)).get("logout_token"), status });
    if (status) response.writeHead(status).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const receiver = {
    url: `http://127.0.0.1:${server.address().port}/logout`,
    calls: [],
    status: 200,
    /** Waits for the next token that was answered with 200. */
    next: () => eventually("A logout token", () => receiver.calls.splice(0).find(({ status }) => status === 200)?.token),
    stop: () => void server.close().closeAllConnections(),
  };
  return receiver;
}
