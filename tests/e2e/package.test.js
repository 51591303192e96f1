// The client as its users get it: from the tarball, in an empty TypeScript project.

import assert from "node:assert/strict";
import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { codeBlock } from "./support/docs.js";
import { root, run, temporaryFolder } from "./support/process.js";
import { PASSWORD, startPawl } from "./support/servers.js";

test("the tarball installs, type-checks with the manual's examples, logs in, and renders on a server", async (t) => {
  const pawl = await startPawl();
  t.after(pawl.stop);
  const cwd = temporaryFolder();
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  const tsc = () => run(join(root, "node_modules/.bin/tsc"), [], { cwd });
  const tarball = (await run("npm", ["pack", "--silent", "--pack-destination", cwd], { cwd: join(root, "client") })).stdout.trim();
  write("package.json", '{ "type": "module" }');
  await run("npm", ["install", "--offline", "--no-audit", `./${tarball}`], { cwd });

  write("tsconfig.json", JSON.stringify({ compilerOptions: { strict: true, module: "nodenext", jsx: "react-jsx", types: [] } }));
  write("login.ts", `
    import { createClient, PawlError, type ErrorCode } from "pawl-client";
    const auth = createClient({ baseUrl: "${pawl.api}" });
    const pat = { email: "pat@example.com", password: "${PASSWORD}" };
    await auth.register(pat);
    const code: ErrorCode | false = await auth.register(pat).then(() => false as const, (error) => error instanceof PawlError && error.code);
    const { email } = await auth.login(pat);
    // @ts-expect-error: the declarations are real ones.
    auth.getState().user.missing;
    console.log(code, email, (await auth.fetch("${pawl.api}/me")).status);
  `);
  await tsc();
  assert.equal((await run("node", ["login.js"], { cwd })).stdout.trim(), "EMAIL_TAKEN pat@example.com 200");

  for (const name of ["axios", "react", "react-dom", "@types"]) symlinkSync(join(root, "node_modules", name), join(cwd, "node_modules", name));
  write("auth.ts", codeBlock("docs/guides/browsers.md", "createClient("));
  write("api.ts", codeBlock("docs/guides/browsers.md", "attachAxios("));
  write("account.tsx", codeBlock("docs/reference/client.md", "useSyncExternalStore("));
  write("app.tsx", codeBlock("docs/guides/browsers.md", "<PawlProvider"));
  write("claims.ts", codeBlock("docs/reference/client.md", "interface Claims"));
  write("refresh.ts", `
    import { auth } from "./auth.js";
    ${codeBlock("docs/guides/browsers.md", "auth.refresh(")}
    const plan: "free" | "pro" | undefined = auth.getState().claims?.plan;
    // @ts-expect-error: there are no claims unless someone is signed in.
    auth.getState().claims.sub;
  `);
  write("calls.ts", `import { auth } from "./auth.js"; declare const email: string, password: string;\n${codeBlock("docs/guides/browsers.md", "auth.logout(")}`);
  write("resume.ts", codeBlock("docs/guides/server-rendering.md", "resumePage("));
  write("factors.ts", codeBlock("docs/guides/own-pages.md", "auth.answerChallenge(") + codeBlock("docs/guides/own-pages.md", "auth.loginWithPasskey(") + codeBlock("docs/guides/own-pages.md", "auth.requestLoginCode("));
  await tsc();
  write("render.js", `
    import { createElement } from "react";
    import { renderToString } from "react-dom/server";
    import { Account } from "./account.js";
    import "./api.js";
    import { App } from "./app.js";
    for (const component of [Account, App]) console.log(renderToString(createElement(component)));
  `);
  assert.equal((await run("node", ["render.js"], { cwd })).stdout, "<p>Loading…</p>\n".repeat(2));
});
