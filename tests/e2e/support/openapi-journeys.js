// One journey for each capability. Together they reach every operation's success, which fuzzing cannot.

import { newPasskey, totp } from "./factors.js";
import { ADMIN_TOKEN } from "./openapi.js";
import { PASSWORD as password } from "./servers.js";

const newPassword = "another long enough phrase";

export async function sessions(send) {
  const json = { email: "pat@example.com", password };
  const { cookie } = await send("register", 201, { json });
  await send("register", "EMAIL_TAKEN", { json });
  await send("register", "WEAK_PASSWORD", { json: { ...json, password: "short" } });
  await send("login", "ORIGIN_NOT_ALLOWED", { json, headers: { origin: "https://other.example" } });
  await send("login", "BODY_TOO_LARGE", { json: { ...json, padding: " ".repeat(16 * 1024) } });
  await send("refresh", "TOKEN_MISSING");
  const browser = await send("refresh", 200, { headers: { cookie } });
  const { refreshToken, deviceToken } = (await send("login", 200, { json: { ...json, transport: "body" } })).body;
  const token = (await send("refresh", 200, { json: { refreshToken } })).body.accessToken;
  await send("listSessions", 200, { token });
  await send("getPageToken", 200, { headers: { cookie: browser.cookie } });
  await send("updateAccount", 200, { token, json: { name: "Pat", picture: "https://example.com/pat.png", locale: null } });
  await send("exportAccount", 200, { token });
  await send("logout", 200, { headers: { cookie: browser.cookie } });
  await send("endSession", 200, { token, path: { id: (await send("getMe", 200, { token })).body.sessionId } });
  await send("getMe", "SESSION_ENDED", { token });
  const logIn = async () => (await send("login", 200, { json: { ...json, deviceToken, remember: false } })).body.accessToken;
  await send("logoutAll", 200, { token: await logIn() });
  await send("changePassword", 200, { token: await logIn(), json: { currentPassword: password, newPassword } });
  for (let guesses = 0; guesses < 10; guesses++) await send("login", "INVALID_CREDENTIALS", { json });
  await send("login", "RATE_LIMITED", { json });
}

export async function mail(send, pawl) {
  const [email, newEmail] = ["sam@example.com", "samuel@example.com"];
  const link = async (operation, request) => {
    if (operation) await send(operation, 202, request);
    const { messages } = await (await fetch(`${pawl.url}/dev/mail`, { headers: { accept: "application/json" } })).json();
    const [, token] = messages.findLast(({ text }) => text.includes("#token=")).text.match(/#token=(\S+)/);
    await send("inspectLink", 200, { json: { token } });
    return { token };
  };
  await send("confirmSignUp", 201, { json: { ...(await link("requestSignUpLink", { json: { email, returnTo: "/welcome" } })), password } });
  await send("resetPassword", 200, { json: { ...(await link("requestResetLink", { json: { email } })), newPassword, transport: "body" } });
  const token = (await send("loginWithLink", 200, { json: await link("requestLoginLink", { json: { email } }) })).body.accessToken;
  await send("confirmEmail", 200, { token, json: await link("requestChangeLink", { token, json: { newEmail } }) });
  await send("undoEmailChange", 200, { json: { ...(await link()), newPassword } });
  await send("deleteAccount", 200, { token: (await send("login", 200, { json: { email, password: newPassword } })).body.accessToken });
  const unverified = (await send("register", 201, { json: { email, password } })).body.accessToken;
  await send("beginTotp", "EMAIL_NOT_VERIFIED", { token: unverified });
  await send("confirmEmail", 200, { token: unverified, json: await link("requestVerifyLink", { token: unverified }) });

  const code = async (operation) => {
    const { challenge } = (await send(operation, 202, { json: { email: "noor@example.com", method: "code", locale: "ar" } })).body;
    const { messages } = await (await fetch(`${pawl.url}/dev/mail`, { headers: { accept: "application/json" } })).json();
    await send("inspectLink", "WRONG_CODE", { json: { challenge, emailCode: "0" } });
    return { challenge, emailCode: messages.at(-1).code };
  };
  await send("confirmSignUp", 201, { json: { ...(await code("requestSignUpLink")), name: "Noor" } });
  await send("loginWithLink", 200, { json: await code("requestLoginLink") });
  await send("resetPassword", 200, { json: { ...(await code("requestResetLink")), newPassword } });
}

export async function factors(send, pawl) {
  const json = { email: "kim@example.com", password };
  await send("createUser", 201, { token: ADMIN_TOKEN, json: { ...json, emailVerified: true } });
  const oneFactor = (await send("login", 200, { json })).body.accessToken;
  const passkey = newPasskey(`http://localhost:${pawl.port}`);
  const made = passkey.create((await send("beginPasskey", 200, { token: oneFactor })).body);
  const { id } = (await send("addPasskey", 201, { token: oneFactor, json: { ...made, name: "A laptop" } })).body.passkey;
  await send("beginTotp", "RECENT_LOGIN_REQUIRED", { token: oneFactor });
  let token = (await send("loginWithPasskey", 200, { json: passkey.get((await send("beginPasskeyLogin", 200)).body) })).body.accessToken;
  await send("beginPasskey", 200, { token });
  const { secret } = (await send("beginTotp", 200, { token })).body;
  token = (await send("confirmTotp", 200, { token, json: { code: totp(secret), transport: "body" } })).body.accessToken;
  const [recoveryCode] = (await send("replaceRecoveryCodes", 200, { token })).body.recoveryCodes;
  const { challenge } = (await send("login", "SECOND_FACTOR_REQUIRED", { json })).body;
  await send("loginWithCode", "WRONG_CODE", { json: { challenge, code: "wrong" } });
  await send("loginWithCode", 200, { json: { challenge, recoveryCode } });
  await send("getAccount", 200, { token });
  await send("removeTotp", 200, { token });
  await send("removePasskey", 200, { token, path: { id } });
}

export async function providers(send, { provider }) {
  const [path, email] = [{ name: "acme" }, "lee@example.com"];
  const comeBack = async (url, { cookie }) => {
    const { state, nonce } = Object.fromEntries(new URL(url).searchParams);
    const answer = { state, code: await provider.idToken(email, nonce) };
    await send("finishPostedProviderLogin", 303, { path, form: answer });
    return send("finishProviderLogin", 303, { path, query: answer, headers: { cookie } });
  };
  await send("listProviders", 200);
  const departure = await send("beginProviderLogin", 303, { path, query: { returnTo: "/", remember: false, tab: "one" } });
  await send("refresh", 200, { headers: { cookie: (await comeBack(departure.headers.location, departure)).cookie } });
  const json = { idToken: await provider.idToken(email, "a nonce"), nonce: "a nonce" };
  const token = (await send("loginWithIdToken", 200, { path, json })).body.accessToken;
  await send("loginWithIdToken", "CHALLENGE_INVALID", { path, json });
  await send("addPassword", 200, { token, json: { newPassword } });
  await send("unlinkProvider", 200, { token, path });
  const trip = await send("linkProvider", 200, { token, path, json: { returnTo: "/" } });
  await comeBack(trip.body.url, trip);
  await send("getAccount", 200, { token });
}

export async function admin(send) {
  const [token, id, email] = [ADMIN_TOKEN, "legacy/7", "ada@example.com"];
  const user = { token, path: { id: "-" }, query: { id } };
  await send("listUsers", "TOKEN_MISSING");
  await send("listUsers", "TOKEN_INVALID", { token: "another" });
  await send("createUser", 201, { token, json: { email, id, role: "editor", claims: { tenant: "acme" }, invite: true } });
  await send("createUser", "ID_TAKEN", { token, json: { email: "eve@example.com", id } });
  await send("listUsers", 200, { token });
  await send("listUsers", 200, { token, query: { email } });
  await send("getUser", 200, user);
  await send("createUserSession", 200, { ...user, json: { transport: "body", remember: true, recent: false } });
  await send("listUserSessions", 200, user);
  await send("endUserSessions", 200, user);
  await send("removeUserFactors", 200, user);
  await send("createUser", 201, { token, json: { email: "eve@example.com" } });
  await send("updateUser", "EMAIL_TAKEN", { ...user, json: { email: "eve@example.com" } });
  await send("updateUser", 200, { ...user, json: { role: "user", disabled: true, email: "ada@example.org", emailVerified: true, claims: {} } });
  await send("createUserSession", "INVALID_CREDENTIALS", user);
  await send("deleteUser", 200, user);
  await send("getUser", "NOT_FOUND", user);
}

export async function clientsAndResources(send) {
  const [token, resource] = [ADMIN_TOKEN, "https://reports.example.com"];
  const json = { resource, name: "Reports", scopes: { "reports:read": "Read your reports" } };
  await send("createResource", 201, { token, json });
  await send("createResource", "ID_TAKEN", { token, json });
  await send("updateResource", 200, { token, query: { resource }, json: { name: "Monthly reports" } });
  await send("listResources", 200, { token });
  const metadata = { client_name: "Backup", grant_types: ["client_credentials"], resources: [resource], scope: "reports:read" };
  const { client_id: id, secrets } = (await send("createClient", 201, { token, json: metadata })).body;
  const client = { token, path: { id } };
  await send("updateClient", 200, { ...client, json: { scope: null, backchannel_logout_uri: "https://backup.example.com/logout" } });
  await send("addClientSecret", 201, client);
  await send("retireClientSecret", 200, { token, path: { id, secretId: secrets[0].id } });
  await send("getClient", 200, client);
  await send("listClients", 200, { token });
  await send("deleteClient", 200, client);
  await send("getClient", "NOT_FOUND", client);
  await send("deleteResource", 200, { token, query: { resource } });
}

export async function pages(send) {
  for (const page of ["SignUp", "Forgot", "Link", "Account", "Resume", "Logout"]) await send(`show${page}Page`, 200, { query: { returnTo: "/" } });
  await send("showConsentPage", 200, { query: { request: "0".repeat(32) } });
  await send("showDevicePage", 200, { query: { user_code: "BCDF-GHJK" } });
  const [, version] = (await send("showLoginPage", 200)).body.match(/assets\/(\w+)\//);
  for (const file of ["pages.js", "oauth.js", "style.css", "icon.svg"]) await send("getAsset", 200, { path: { version, file } });
  await send("getAssetBelowPage", 200, { path: { page: "login", version, file: "style.css" } });
}

export async function discovery(send) {
  for (const operation of ["getKeys", "getOpenIdConfiguration", "getOAuthMetadata", "getOpenApiDocument"]) await send(operation, 200);
}
