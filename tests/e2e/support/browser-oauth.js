// A Pawl with OAuth clients, for the tests of the hosted pages. The clients' side is plain HTTP.

import assert from "node:assert/strict";

import { blankApp, newVisitor, startAcme, Visitor } from "./browser-pages.js";
import { PAT, SAM } from "./browser.js";
import { call } from "./http.js";

const ADMIN_TOKEN = "the admin token of these tests";
/** The verifier and the challenge are the example of RFC 7636, appendix B. */
const VERIFIER = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
const PKCE = { code_challenge: "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM", code_challenge_method: "S256" };
export const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";

/** Starts a Pawl in which Pat and Sam have accounts. `pat` is a browser in which nobody is signed in. */
export async function startOAuth(t, settings, browserOptions) {
  const [pawl, appUrl] = await Promise.all([startAcme(t, { PAWL_ADMIN_TOKEN: ADMIN_TOKEN, ...settings }), blankApp(t, "localhost")]);
  const admin = async (path, json) => {
    const { status, body } = await call(`${pawl.api}/admin${path}`, { json, access: ADMIN_TOKEN });
    assert.equal(status, 201, JSON.stringify(body));
    return body;
  };
  const [pat] = await Promise.all([newVisitor(t, pawl, browserOptions), ...[PAT, SAM].map((json) => call(`${pawl.api}/register`, { json }))]);
  const newClient = async (metadata) => {
    const usual = { client_name: "Notes", redirect_uris: [`${appUrl}/cb`], token_endpoint_auth_method: "none" };
    return new OAuthClient(pawl, await admin("/clients", { ...usual, grant_types: ["authorization_code", "refresh_token"], ...metadata }));
  };
  return { pawl, pat, appUrl, admin, newClient };
}

export async function signIn(visitor, user = PAT) {
  await visitor.open("login", "New here?");
  await visitor.logIn(user, "This device");
}

export async function otherTab({ pawl, page }) {
  return new Visitor(pawl, await page.context().newPage());
}

/** Answers the next POST to a route as Pawl does for a login that is not recent. */
export function demandRecentLogin({ page }, path) {
  let isDone = false;
  return page.route(path, (route) => {
    if (isDone || route.request().method() !== "POST") return route.fallback();
    isDone = true;
    return route.fulfill({ status: 403, json: { code: "RECENT_LOGIN_REQUIRED", error: "Log in again." } });
  });
}

class OAuthClient {
  constructor(pawl, { client_id: id, redirect_uris: [redirectUri] = [] }) {
    Object.assign(this, { pawl, id, redirectUri });
  }

  authorizeUrl(parameters) {
    const usual = { client_id: this.id, redirect_uri: this.redirectUri, response_type: "code", scope: "openid email", state: "s", ...PKCE };
    return `${this.pawl.api}/oauth/authorize?${new URLSearchParams({ ...usual, ...parameters })}`;
  }

  async post(path, fields) {
    return (await fetch(`${this.pawl.api}/oauth${path}`, { method: "POST", body: new URLSearchParams({ client_id: this.id, ...fields }) })).json();
  }

  /** Redeems the code in the URL that a browser has come back to. */
  redeem(url) {
    const code = new URL(url).searchParams.get("code");
    return this.post("/token", { grant_type: "authorization_code", code, redirect_uri: this.redirectUri, code_verifier: VERIFIER });
  }
}

export function emailOf({ id_token: token }) {
  return JSON.parse(Buffer.from(token.split(".")[1], "base64url")).email;
}
