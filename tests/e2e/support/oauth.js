// `pawl serve` as an OpenID provider, and an app that uses it through `openid-client`.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { dirname } from "node:path";
import { buffer } from "node:stream/consumers";

import * as oidc from "openid-client";

import { codeBlock } from "./docs.js";
import { call } from "./http.js";
import { run } from "./process.js";
import { PASSWORD, pawlBinary, startPawl } from "./servers.js";

export const EMAIL = "pat@example.com";

/** Starts a Pawl in which Pat has an account, whose id is `userId`. */
export async function startProvider(t, settings, options) {
  const pawl = await startPawl(settings, options);
  t.after(pawl.stop);
  await shell(pawl, `echo '${PASSWORD}' | pawl users create ${EMAIL}`);
  const { body } = await call(`${pawl.api}/login`, { json: { email: EMAIL, password: PASSWORD } });
  return Object.assign(pawl, { userId: body.user.id });
}

/** Runs a script in the folder of `pawl serve`, and returns what it printed. */
export async function shell(pawl, script, env) {
  const PATH = `${dirname(pawlBinary)}:${process.env.PATH}`;
  return (await run("sh", ["-e", "-c", script], { cwd: pawl.cwd, env: { PATH, ...env } })).stdout;
}

/** Runs a `pawl clients create` command, and reads the settings from what it prints. */
export async function createClient(pawl, command) {
  const printed = await shell(pawl, command);
  const read = (label) => printed.match(new RegExp(`^${label} {2,}(\\S+)$`, "m"))?.[1];
  return { issuer: read("Issuer"), id: read("Client ID"), secret: read("Client secret") };
}

/** Returns a code block of a guide, with this Pawl and this client in place of the guide's own. */
export function guideBlock(guide, mark, { issuer, id } = {}) {
  const block = codeBlock(`docs/guides/${guide}.md`, mark).replace('"CLIENT_ID"', JSON.stringify(id));
  return issuer ? block.replace(/https?:\/\/(127\.0\.0\.1:3000|auth\.example\.com)\/api\/auth/, issuer) : block;
}

/** Starts a server whose `handle` takes a `Request` and returns a `Response`, and returns its origin under the name `host`. */
export async function startApp(t, host, handle) {
  const server = createServer(async (incoming, outgoing) => {
    const { method, headers, url } = incoming;
    const body = method === "GET" ? undefined : await buffer(incoming);
    const response = await handle(new Request(`http://${headers.host}${url}`, { method, headers, body }));
    outgoing.writeHead(response.status, [...response.headers].flat()).end(await response.text());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://${host}:${server.address().port}`;
}

/** Returns `openid-client`'s configuration for a client. It also checks the signatures of ID tokens. */
export function discover({ issuer, id, secret }, authentication = secret ? undefined : oidc.None()) {
  const execute = [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks];
  return oidc.discovery(new URL(issuer), id, secret, authentication, { execute });
}

/** A browser without a screen. Pat logs in whenever Pawl shows its login page, and `logins` counts how often. */
export class PatsBrowser {
  logins = 0;
  #cookies = new Map();

  constructor(pawl) {
    this.pawl = pawl;
  }

  /** Follows Pawl's redirects, and returns the first URL that is not Pawl's, or that of the logout page. */
  async visit(url) {
    if (url.origin !== this.pawl.url || url.pathname.endsWith("/ui/logout")) return url;
    if (url.pathname.endsWith("/ui/login")) {
      this.logins++;
      await this.#send(`${this.pawl.api}/login`, { method: "POST", body: JSON.stringify({ email: EMAIL, password: PASSWORD }) });
      return this.visit(new URL(url.searchParams.get("returnTo")));
    }
    const response = await this.#send(url);
    assert.equal(response.status, 303, `${url}: ${await response.text()}`);
    return this.visit(new URL(response.headers.get("location")));
  }

  /** Runs the code flow with PKCE, `state` and `nonce`, and returns the tokens. */
  async logIn(config, parameters, options) {
    const [pkceCodeVerifier, state, nonce] = [oidc.randomPKCECodeVerifier(), oidc.randomState(), oidc.randomNonce()];
    const pkce = { code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier), code_challenge_method: "S256" };
    const callback = await this.visit(oidc.buildAuthorizationUrl(config, { scope: "openid email", state, nonce, ...pkce, ...parameters }));
    return oidc.authorizationCodeGrant(config, callback, { pkceCodeVerifier, expectedState: state, expectedNonce: nonce }, undefined, options);
  }

  async #send(url, options) {
    const cookie = [...this.#cookies].map((pair) => pair.join("=")).join("; ");
    const response = await fetch(url, { ...options, headers: { cookie }, redirect: "manual" });
    for (const [name, value] of response.headers.getSetCookie().map((line) => line.split(/[=;]/))) {
      if (value) this.#cookies.set(name, value);
      else this.#cookies.delete(name);
    }
    return response;
  }
}
