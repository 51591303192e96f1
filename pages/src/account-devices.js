// The section of the account page that lists sessions, and ends one or all of them.

import { auth } from "./auth.js";
import { translateDevice } from "./device-label.js";
import { element } from "./dom.js";
import { ignoreNotFound } from "./errors.js";
import { format, words } from "./setup.js";
import { formatTime } from "./times.js";

/** @import { Session } from "../../client/types/index.js" */

const text = words.devices;

/** @type {import("./account-section.js").Section} */
export function devicesSection({ sessions, controller, changeForm, report }) {
  const isListed = (/** @type {Session} */ session) => sessions.some(({ id }) => id === session.id);

  /** @type {(session: Session) => HTMLElement} */
  const row = ({ id, device: stored, current, lastUsedAt, bound }) => {
    const device = translateDevice(stored);
    const time = formatTime(lastUsedAt);
    const run = async () => {
      const snapshot = await controller.change(
        () => auth.endSession(id).catch(ignoreNotFound),
        (after) => after.sessions.every((other) => other.id !== id),
      );
      // The device may have logged in again since the list was drawn, which replaced the session in this row.
      const hasNewer = snapshot?.sessions.some((other) => other.device === stored && !other.current && !isListed(other));
      report(format(hasNewer ? text.loggedInAgain : snapshot ? text.ended : text.sessionEnded, { device }));
    };
    const hints = [format(text.lastUsed, { time }), ...(bound ? [text.bound] : [])].map((hint) => element("p", { class: "hint" }, hint));
    const label = element("div", {}, element("bdi", {}, device), ...hints);
    const end = changeForm(`end session ${id}`, [], { label: text.end, name: format(text.endNamed, { device, time }), run });
    return element("li", { class: "row" }, label, current ? element("span", { class: "badge good" }, text.current) : end);
  };

  const endAll = changeForm("end all sessions", [], { label: text.endAll, run: () => controller.endAllSessions(auth.logoutAll) });
  return { title: text.title, dependsOn: sessions, content: [element("ul", {}, ...sessions.map(row)), endAll] };
}
