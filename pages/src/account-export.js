// The section of the account page that downloads all that Pawl holds about the user.

import { auth } from "./auth.js";
import { element, paragraph } from "./dom.js";
import { words } from "./setup.js";

const text = words.export;

/** How long the browser gets to start the download. */
const URL_LIFETIME_MS = 60_000;

/** @type {import("./account-section.js").Section} */
export function exportSection({ controller, changeForm, report }) {
  const run = async () => {
    const json = JSON.stringify(await controller.asUser(auth.exportAccount), null, 2);
    const href = URL.createObjectURL(new Blob([json], { type: "application/json" }));
    element("a", { href, download: text.fileName }).click();
    setTimeout(() => URL.revokeObjectURL(href), URL_LIFETIME_MS);
    report(text.done);
  };
  return { title: text.title, dependsOn: null, content: [paragraph(text.lead), changeForm("export", [], { label: text.submit, run })] };
}
