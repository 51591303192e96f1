// Bundles the hosted pages and the client into dist/. With `--check`, it only checks that those files are up to date.
//
// Each page loads one script because each request to Pawl invokes a Lambda function. Dozens of modules fetched at once would
// start dozens of instances, and a new AWS account may run only ten. The output is committed, so a Rust build needs no Node.

import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";

import { buildSync } from "esbuild";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const ENTRIES = { pages: "pages/src/main.js", oauth: "pages/src/oauth-main.js" };
/** The oldest browsers that the manual promises to support. */
const TARGET = ["chrome91", "firefox90", "safari15"];

const { metafile, outputFiles } = buildSync({
  absWorkingDir: ROOT,
  entryPoints: ENTRIES,
  outdir: "pages/dist",
  bundle: true,
  format: "esm",
  target: TARGET,
  minify: true,
  banner: { js: "// Generated from pages/src and client/src by `npm run bundle`. Do not edit." },
  // The settings of the type checker must not affect the output.
  tsconfigRaw: {},
  metafile: true,
  write: false,
});
const outputs = [...outputFiles, { path: join(ROOT, "pages/dist/plain-words.json"), text: plainWords() }];

checkModules("pages");
checkModules("client");
for (const entry of Object.values(ENTRIES)) checkNoCycle(entry, [], new Set());
checkSelfContained();
for (const { path, text } of outputs) {
  if (process.argv.includes("--check")) checkUpToDate(path, text);
  else writeFileSync(path, text);
}

/** Picks the words of the pages that have no script. The `oauth` function serves those, and all the words would add 300 KB to it. */
function plainWords() {
  const languages = readdirSync(join(ROOT, "pages/words")).sort();
  const picked = languages.map((file) => {
    const words = JSON.parse(readFileSync(join(ROOT, "pages/words", file), "utf8"));
    const common = Object.fromEntries(["direction", "title", "continue", "retry", "backToApp"].map((key) => [key, words[key]]));
    return [words.language, { ...common, account: { title: words.account.title }, oauth: { problem: words.oauth.problem } }];
  });
  return `${JSON.stringify(Object.fromEntries(picked))}\n`;
}

/** Checks that each module of a crate is imported, and that the crate's files.rs lists it. */
function checkModules(crate) {
  const listing = readFileSync(join(ROOT, crate, "files.rs"), "utf8");
  for (const name of readdirSync(join(ROOT, crate, "src")).filter((file) => file.endsWith(".js"))) {
    const path = `${crate}/src/${name}`;
    if (!metafile.inputs[path]) fail(`Nothing imports ${path}.`);
    if (!listing.includes(`include_str!("src/${name}")`)) fail(`${crate}/files.rs does not list ${path}.`);
  }
}

/** Checks that no import leads back to its importer. In a cycle, a module could read a constant before it is set. */
function checkNoCycle(path, importers, checked) {
  if (importers.includes(path)) fail(`These imports form a cycle: ${[...importers.slice(importers.indexOf(path)), path].join(" -> ")}`);
  if (checked.has(path)) return;
  checked.add(path);
  for (const imported of metafile.inputs[path]?.imports ?? []) checkNoCycle(imported.path, [...importers, path], checked);
}

/** Checks that no script has an import or an export left. The server has no other script to serve. */
function checkSelfContained() {
  for (const [path, { imports, exports }] of Object.entries(metafile.outputs)) {
    if (imports.length || exports.length) fail(`${path} must not import or export anything.`);
  }
}

function checkUpToDate(path, text) {
  if (existsSync(path) && readFileSync(path, "utf8") === text) return;
  fail(`${relative(ROOT, path)} is out of date. Run \`npm ci && npm run bundle\`, and commit the result.`);
}

function fail(message) {
  console.error(message);
  process.exit(1);
}
