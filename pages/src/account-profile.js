// The section of the account page for the user's name, language and picture.

import { auth } from "./auth.js";
import { collapsible, element, paragraph } from "./dom.js";
import { languageField, nameField, pictureField } from "./profile-fields.js";
import { words } from "./setup.js";

/** @import { Snapshot } from "./account-controller.js" */

const text = words.profile;

/** @type {import("./account-section.js").Section} */
export function profileSection({ account: { user }, controller, changeForm, report }) {
  const name = nameField({ value: user.name, isRequired: false });
  const language = languageField(user.locale);
  const picture = pictureField(user.picture);
  const needs = [name, ...(language ? [language] : []), picture];
  const run = async () => {
    const typed = { name: name.input.value.trim(), locale: language?.input.value, picture: picture.input.value.trim() };
    // Send only what the user has changed, so that a change from another device to another field is kept.
    const changed = /** @type {const} */ (["name", "locale", "picture"]).filter((key) => (typed[key] ?? user[key] ?? "") !== (user[key] ?? ""));
    const edit = Object.fromEntries(changed.map((key) => [key, typed[key] || null]));
    // Pawl may spell a URL differently, so any new value shows that the change was made.
    const isMade = (/** @type {Snapshot} */ { account }) => changed.some((key) => account.user[key] !== user[key]);
    if (changed.length) await controller.change(() => auth.updateProfile(edit), isMade);
    editing.open = false;
    report(text.saved);
  };
  const fields = needs.map(({ node }) => node);
  const editing = collapsible(text.edit, changeForm("edit profile", fields, { label: text.submit, variant: "primary", needs, run }));
  return {
    title: text.title,
    dependsOn: [user.name, user.locale, user.picture],
    content: [user.name ? element("p", {}, element("bdi", {}, user.name)) : paragraph(text.noName), editing],
  };
}
