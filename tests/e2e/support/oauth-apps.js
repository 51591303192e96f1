// The two web apps of docs/guides/oauth.md, with the guide's own commands and code. They are on `localhost`.

import { Auth } from "@auth/core";
import { build } from "esbuild";

import { runCode } from "./docs.js";
import { createClient, guideBlock, startApp } from "./oauth.js";
import { root } from "./process.js";

const html = (text) => new Response(`<!doctype html><title>App</title>${text}`, { headers: { "content-type": "text/html" } });

/** What `next-auth/react` gives a page. */
const AUTH_JS_CLIENT = `
  const session = await (await fetch("/api/auth/session")).json();
  async function post(action) {
    const body = new URLSearchParams(await (await fetch("/api/auth/csrf")).json());
    return (await fetch("/api/auth/" + action, { method: "POST", body, headers: { "X-Auth-Return-Redirect": "1" } })).json();
  }
  const signIn = async (provider) => location.assign((await post("signin/" + provider)).url);
  const signOut = () => post("signout");`;

/** Starts the app that uses Auth.js. Add to its `hours` to move its clock, and set `isCutOff` to keep it from reaching Pawl. */
export async function startShop(t, pawl) {
  const { issuer, id, secret } = await createClient(pawl, guideBlock("oauth", "create Shop"));
  const shop = { hours: 0, isCutOff: false };
  const given = {
    process: { env: { AUTH_PAWL_ISSUER: issuer, AUTH_PAWL_ID: id, AUTH_PAWL_SECRET: secret } },
    Date: { now: () => Date.now() + shop.hours * 3_600_000 },
    fetch: (...request) => (shop.isCutOff ? Promise.reject(new TypeError("fetch failed")) : fetch(...request)),
  };
  const config = await runCode(guideBlock("oauth", "auth.config.js"), given, "config");
  const page = homePage(AUTH_JS_CLIENT, { name: "Shop", email: "session?.user.email", logIn: 'signIn("pawl")', logOut: guideBlock("oauth", "await signOut") });
  const ofNextJs = { basePath: "/api/auth", trustHost: true, secret: "the secret of an app in a test" };
  shop.url = await startApp(t, "localhost", (request) => (request.url.includes("/api/auth/") ? Auth(request, { ...config, ...ofNextJs }) : html(page)));
  return shop;
}

/** Starts the single-page app, which has the guide's exports in the global `app`. */
export async function startNotes(t, pawl) {
  const client = await createClient(pawl, guideBlock("oauth", "create Notes"));
  const stdin = { contents: guideBlock("oauth", "users.js", client), resolveDir: root };
  const [{ text }] = (await build({ stdin, bundle: true, format: "esm", write: false })).outputFiles;
  const page = homePage('globalThis.app = await import("/users.js");', {
    name: "Notes",
    email: "(await app.currentUser())?.profile.email",
    logIn: "app.users.signinRedirect()",
    logOut: "app.users.signoutRedirect()",
  });
  const script = () => new Response(text, { headers: { "content-type": "text/javascript" } });
  return { url: await startApp(t, "localhost", (request) => (request.url.endsWith("/users.js") ? script() : html(page))) };
}

/** Returns a page that names its user, and has two buttons. All but `name` is JavaScript. */
function homePage(setUp, { name, email, logIn, logOut }) {
  return `<h1></h1><button id="enter">Enter</button><button id="leave">Leave</button>
    <script type="module">
      ${setUp}
      document.querySelector("#enter").onclick = () => ${logIn};
      document.querySelector("#leave").onclick = async () => { ${logOut} };
      document.querySelector("h1").textContent = "${name} has " + (${email} ?? "nobody");
    </script>`;
}
