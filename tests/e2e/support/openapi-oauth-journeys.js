// The journeys through Pawl as an OpenID provider.

import { createHash } from "node:crypto";

import { ADMIN_TOKEN } from "./openapi.js";
import { PASSWORD as password } from "./servers.js";

const DEVICE_CODE = "urn:ietf:params:oauth:grant-type:device_code";
const [redirect_uri, post_logout_redirect_uri] = ["https://shop.example.com/callback", "https://shop.example.com/bye"];
const code_verifier = "a-verifier-that-has-at-least-forty-three-characters";
const pkce = { code_challenge: createHash("sha256").update(code_verifier).digest("base64url"), code_challenge_method: "S256" };

const queryOf = (url) => Object.fromEntries(new URL(url).searchParams);

export async function codeFlow(send) {
  const { cookie } = await logIn(send, "omar@example.com");
  const client = await createClient(send, { redirect_uris: [redirect_uri], post_logout_redirect_uris: [post_logout_redirect_uri] });
  const query = { client_id: client.client_id, redirect_uri, response_type: "code", scope: "openid email", state: "one", ...pkce };
  await send("authorize", 400, { query: { ...query, client_id: "unknown" } });
  await send("authorize", 200, { query: { ...query, response_mode: "form_post" }, headers: { cookie } });
  await send("authorizeByForm", 303, { form: query, headers: { cookie } });
  const waiting = await send("authorize", 303, { query });
  const returnTo = queryOf(queryOf(waiting.headers.location).returnTo);
  await send("continueAuthorization", 400, { query: returnTo });
  const back = await send("continueAuthorization", 303, { query: returnTo, headers: { cookie: `${cookie}; ${waiting.cookie}` } });

  const form = { grant_type: "authorization_code", code: queryOf(back.headers.location).code, redirect_uri, code_verifier, ...client };
  await send("getOAuthTokens", 401, { form: { ...form, client_secret: "wrong" } });
  const { access_token, refresh_token, id_token } = (await send("getOAuthTokens", 200, { form })).body;
  await send("getUserInfo", 200, { token: access_token });
  await send("postUserInfo", 200, { token: access_token });
  await send("postUserInfo", 200, { form: { access_token } });
  const refresh = { grant_type: "refresh_token", refresh_token, ...client };
  const narrow = (await send("getOAuthTokens", 200, { form: { ...refresh, scope: "email" } })).body;
  await send("getUserInfo", 403, { token: narrow.access_token });
  await send("introspectToken", 200, { form: { token: access_token, ...client } });
  await send("revokeToken", 200, { form: { token: refresh_token, ...client } });
  await send("getOAuthTokens", 400, { form: refresh });
  await send("getUserInfo", 401, { token: access_token });

  await send("logoutOfAppsByForm", 303, { form: { client_id: client.client_id } });
  await send("logoutOfApps", 303, { query: { id_token_hint: id_token, post_logout_redirect_uri, state: "two" }, headers: { cookie } });
}

export async function consent(send) {
  const { cookie } = await logIn(send, "tess@example.com");
  const token = (await send("getPageToken", 200, { headers: { cookie } })).body.accessToken;
  const { client_id } = await createClient(send, { redirect_uris: [redirect_uri], first_party: false });
  const query = { client_id, redirect_uri, response_type: "code", response_mode: "form_post", scope: "openid", ...pkce };
  const waiting = await send("authorize", 303, { query, headers: { cookie } });
  const path = { id: queryOf(waiting.headers.location).request };
  await send("getAuthorizationRequest", "NOT_FOUND", { token, path });
  const request = { token, path, headers: { cookie: waiting.cookie } };
  await send("getAuthorizationRequest", 200, request);
  const { redirectTo } = (await send("answerAuthorizationRequest", 200, { ...request, json: { allow: true } })).body;
  await send("returnToClient", 200, { query: queryOf(redirectTo) });
  await send("returnToClient", 400, { query: { response: "forged" } });
  const [{ id }] = (await send("listGrants", 200, { token })).body.grants;
  await send("endGrant", 200, { token, path: { id } });
  await send("endGrant", "NOT_FOUND", { token, path: { id: "unknown" } });
}

export async function deviceFlow(send) {
  const token = (await logIn(send, "uma@example.com")).body.accessToken;
  const metadata = { grant_types: [DEVICE_CODE, "refresh_token"], token_endpoint_auth_method: "none", post_logout_redirect_uris: [post_logout_redirect_uri] };
  const { client_id } = await createClient(send, metadata);
  const { device_code, user_code: userCode } = (await send("beginDeviceLogin", 200, { form: { client_id, scope: "openid" } })).body;
  const form = { grant_type: DEVICE_CODE, device_code, client_id };
  await send("getOAuthTokens", 400, { form });
  await send("inspectDeviceLogin", "WRONG_CODE", { token, json: { userCode: "wrong" } });
  await send("inspectDeviceLogin", 200, { token, json: { userCode } });
  await send("approveDeviceLogin", 200, { token, json: { userCode, allow: true } });
  const { id_token } = (await send("getOAuthTokens", 200, { form })).body;

  // Someone else is signed in, so the logout page must ask, and then go back through Pawl.
  const { cookie } = await logIn(send, "vic@example.com");
  const asking = await send("logoutOfApps", 303, { query: { id_token_hint: id_token, post_logout_redirect_uri }, headers: { cookie } });
  await send("returnToClient", 303, { query: queryOf(queryOf(asking.headers.location).returnTo) });
}

async function logIn(send, email) {
  await send("createUser", 201, { token: ADMIN_TOKEN, json: { email, password } });
  return send("login", 200, { json: { email, password } });
}

async function createClient(send, metadata) {
  const { client_id, client_secret } = (await send("createClient", 201, { token: ADMIN_TOKEN, json: { client_name: "Shop", ...metadata } })).body;
  return { client_id, client_secret };
}
