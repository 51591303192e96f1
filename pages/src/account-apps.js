// The section of the account page that lists the apps that the user is signed in to through OAuth, and signs one out.

import { auth } from "./auth.js";
import { element, hint, paragraph } from "./dom.js";
import { ignoreNotFound } from "./errors.js";
import { plainName } from "./foreign-names.js";
import { format, has, words } from "./setup.js";
import { formatDate } from "./times.js";

/** @import { Grant } from "../../client/types/index.js" */

const text = words.apps;

/** @type {import("./account-section.js").Section} */
export function appsSection({ grants, controller, changeForm, report }) {
  if (!has.oauth) return false;

  /** @type {(grant: Grant) => HTMLElement} */
  const row = ({ id, client, createdAt, lastUsedAt }) => {
    const name = plainName(client.name);
    const run = async () => {
      await controller.change(
        () => auth.endGrant(id).catch(ignoreNotFound),
        (after) => after.grants?.every((other) => other.id !== id) ?? false,
      );
      report(format(text.ended, { client: name }));
    };
    const dates = hint(format(text.used, { added: formatDate(createdAt), used: formatDate(lastUsedAt) }));
    const label = element("div", {}, element("bdi", {}, name), !client.firstParty && hint(text.thirdParty), dates);
    const end = changeForm(`end grant ${id}`, [], { label: text.end, name: format(text.endNamed, { client: name }), run });
    return element("li", { class: "row" }, label, end);
  };

  const list = grants?.length ? [paragraph(text.lead), element("ul", {}, ...grants.map(row))] : [paragraph(grants ? text.none : text.unlisted)];
  return { title: text.title, dependsOn: grants, content: list };
}
