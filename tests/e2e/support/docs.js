// The manual's code blocks, so that tests run what readers read.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { root } from "./process.js";

/** The one fenced block of `page` that contains `mark`. */
export function codeBlock(page, mark) {
  const blocks = [...readFileSync(join(root, page), "utf8").matchAll(/^ *```\w*\n(.*?)^ *```/gms)];
  const found = blocks.map((match) => match[1]).filter((block) => block.includes(mark));
  assert.equal(found.length, 1, `${page} should have one block with ${mark}`);
  return found[0];
}

/** Runs a module's code in this process, with `given` as its variables, and returns what `result` names. `modules` replace imports. */
export function runCode(code, given, result = "", modules = {}) {
  const text = code.replaceAll(/^import (?:\* as )?(.*) from (".*");$/gm, "const $1 = await load($2);").replaceAll(/^export /gm, "");
  const body = new (async () => {}).constructor("load", ...Object.keys(given), `${text}return ${result}`);
  return body((name) => modules[name] ?? import(name), ...Object.values(given));
}
